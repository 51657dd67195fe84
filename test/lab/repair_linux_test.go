package lab

import (
	"slices"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

func TestTheNetworkIsAsDeclared(t *testing.T) {
	s := newScene(t)
	conditions := s.topology().Status.Conditions
	if !meta.IsStatusConditionTrue(conditions, v1alpha1.ConditionDiscovered) || meta.IsStatusConditionTrue(conditions, v1alpha1.ConditionDrifted) {
		t.Errorf("the Topology should be discovered, and have no drift: %+v", conditions)
	}
}

func TestACutIsRepairedWithNoEdit(t *testing.T) {
	s := newScene(t)
	generation := s.topology().Generation
	s.expectPings(guest.Flow{Name: "igp", Ingress: "ams", Egress: "fra"}, "ams > fra", "fra > ams")

	t.Log("a request that the IGP's path has no room for")
	s.kubectl("apply", "-f", "config/lab/video.yaml")
	video := s.awaitUp("video", "ams > par > fra")
	s.expectPings(video, "ams > par > fra", "fra > ams")

	t.Log("cut its second link")
	const interval = 10 * time.Millisecond
	during := s.pingMeanwhile(guest.Ping{Flow: video, Count: 500, Interval: interval})
	time.Sleep(time.Second)
	s.cut("par-fra")
	s.awaitDown("par-fra")
	s.awaitUp("video", "ams > par > zrh > fra")
	trace := during()
	t.Logf("the cut cost %d pings, at one every %s", trace.Sent-trace.Received, interval)
	s.expectPings(video, "ams > par > zrh > fra", "fra > ams")
	if r := s.request("video"); r.Generation != 1 || r.Status.LastMove == nil || r.Status.LastMove.Cause != "PathBroken" {
		t.Errorf("the request should have moved for its broken path, and not been edited: %+v", r)
	}

	t.Log("a request that only the cut link has room for")
	s.apply("backup", "ingress: par, egress: fra, bandwidth: 6G")
	s.await("its phase", string(v1alpha1.PhasePending), func() string { return string(s.request("backup").Status.Phase) })

	t.Log("bring the link back")
	holdDown, err := s.Topology.Spec.Discovery.HoldDown.Parse()
	s.must(err)
	mended := time.Now()
	s.must(s.Mend(s.ctx, "par-fra"))
	var held bool
	s.await("its phase", string(v1alpha1.PhaseBound), func() string {
		held = held || slices.Contains(s.topology().Status.Discovery.HeldLinks, "par-fra")
		return string(s.request("backup").Status.Phase)
	})
	// A busy machine can only make this longer.
	waited := time.Since(mended)
	if waited < holdDown || !held {
		t.Errorf("the link was used after %s, with a hold-down of %s; the status named it as held: %t", waited, holdDown, held)
	}
	t.Logf("the link was used again after %s", waited.Round(100*time.Millisecond))
	s.awaitDown("")
	backup := s.awaitUp("backup", "par > fra")
	// The IGP has two equal paths back from fra, so the replies get a tunnel too.
	s.apply("replies", "ingress: fra, egress: par, bandwidth: 1M")
	backup.ReturnColor = s.awaitUp("replies", "fra > par").Color
	s.expectPings(backup, "par > fra", "fra > par")
	s.expectPings(video, "ams > par > zrh > fra", "fra > ams")

	if now := s.topology().Generation; now != generation {
		t.Errorf("the Topology's generation went from %d to %d", generation, now)
	}
}

// The first label of a policy is one that the ingress itself has to look up.
func TestTheFirstLinkIsCutAndUsedAgain(t *testing.T) {
	s := newScene(t)
	s.kubectl("apply", "-f", "config/lab/video.yaml")
	video := s.awaitUp("video", "ams > par > fra")
	s.expectPings(video, "ams > par > fra", "fra > ams")

	s.cut("ams-par")
	s.awaitUp("video", "ams > lon > par > fra")
	s.expectPings(video, "ams > lon > par > fra", "fra > ams")

	// The IGP takes ams-par again at once, and the LSP must not follow it.
	s.must(s.Mend(s.ctx, "ams-par"))
	s.awaitDown("")
	s.expectPings(video, "ams > lon > par > fra", "fra > ams")

	s.apply("video", "ingress: ams, egress: fra, bandwidth: 6G, maxHops: 2")
	s.awaitUp("video", "ams > par > fra")
	s.expectPings(video, "ams > par > fra", "fra > ams")
}

func TestSegmentListsFollowNewAdjacencyLabels(t *testing.T) {
	s := newScene(t)
	s.kubectl("apply", "-f", "config/lab/video.yaml")
	video := s.awaitUp("video", "ams > par > fra")
	s.expectPings(video, "ams > par > fra", "fra > ams")

	// A new local block gives every link of par a new label.
	s.vtysh("par", "configure terminal", "router isis lab", "segment-routing global-block 16000 23999 local-block 14000 14999")
	s.await("the label that ams pushes", "14xxx", func() string {
		trace := s.ping(guest.Ping{Flow: video, Count: 1})
		if trace.Received == 1 && len(trace.Out[0].Labels) == 1 && trace.Out[0].Labels[0]/1000 == 14 {
			return "14xxx"
		}
		return strings.TrimSpace(s.vtysh("par", "show mpls table"))
	})
	s.expectPings(video, "ams > par > fra", "fra > ams")
	if move := s.request("video").Status.LastMove; move != nil {
		t.Errorf("new labels are no reason to move: %+v", move)
	}
}
