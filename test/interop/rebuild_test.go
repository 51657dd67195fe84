package interop

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// orphans is their number in the Topology's status, and how many lack bandwidth.
func (l *lab) orphans() string {
	var t v1alpha1.Topology
	must(l.t, l.cluster.Client.Get(l.t.Context(), client.ObjectKey{Name: "ring"}, &t))
	if t.Status.Orphans == nil {
		return "none"
	}
	var uncounted int32
	for _, r := range t.Status.Orphans.Routers {
		uncounted += r.Uncounted
	}
	return fmt.Sprintf("%d, %d uncounted", t.Status.Orphans.Count, uncounted)
}

func (l *lab) endGracePeriod() {
	l.t.Helper()
	l.kubectl("", "patch", "topology", "ring", "--type", "merge", "-p", `{"spec": {"orphanGracePeriod": "0s"}}`)
}

// operations counts the PCInitiate and PCUpd messages in pathd's log. A removal is a PCInitiate too.
func (r *router) operations() int {
	log, err := os.ReadFile(filepath.Join(r.dir, "pathd.log"))
	must(r.t, err)
	return strings.Count(string(log), "Received LSP initiate") + strings.Count(string(log), "Received LSP update")
}

func TestARebuiltClusterLeavesTheRoutersAlone(t *testing.T) {
	if !isolated(t) {
		return
	}
	wait, err := time.ParseDuration(cmp.Or(os.Getenv("TRUNKLINE_REBUILD_WAIT"), "5s")) // from the Topology to the requests
	must(t, err)
	l := newLab(t, fmt.Sprintf(topology, "Down"))
	// The state timeout has to outlast the time without a controller.
	const timers = watchedTimers + " session-timeout-interval 120"
	a, b := newRouter(t, "a2", 1, timers), newRouter(t, "b2", 2, timers)
	a.startPathd()
	b.startPathd()

	l.step("bind while the direct link is down, so that the paths are not those that a new controller would choose")
	long := strings.Repeat("long", 20)
	const ab = "ingress: a, egress: b, "
	requests := []string{
		request("gold", ab+"bandwidth: 1G, color: 100, protection: Link"), request(long, ab+"bandwidth: 1234567891"),
		request("back", "ingress: b, egress: a, bandwidth: 9G"), request("recolored", ab+"bandwidth: 1G"),
	}
	l.apply(requests[1], requests[2], request("gold", ab+"bandwidth: 1G, color: 100"),
		request("recolored", ab+"bandwidth: 1G, color: 300"), request("dropped", ab+"bandwidth: 1G"))
	onA := map[string]string{"gold": "16002", long: "16002", "recolored": "16002", "dropped": "16002"}
	l.expect(a, onA)
	l.apply(fmt.Sprintf(topology, "Up"), requests[0], requests[3])
	for name := range onA {
		onA[name] = "16004 24042"
	}
	onB := map[string]string{"back": "16003 24031"}
	l.expect(a, onA)
	l.expect(b, onB)
	before := l.requests()
	state := func() string { return fmt.Sprint(a.policies(), b.policies(), a.operations(), b.operations()) }
	untouched := state()
	if a.operations() < 2*len(onA) {
		t.Fatalf("pathd's log should show each creation and update: %s", untouched)
	}
	watch := func(d time.Duration) {
		t.Helper()
		for end := time.Now().Add(d); time.Now().Before(end); time.Sleep(time.Second) {
			if now := state(); now != untouched {
				t.Fatalf("the policies and the numbers of operations went from\n%s to\n%s", untouched, now)
			}
		}
	}

	l.step("delete etcd's data, and apply the Topology alone")
	must(t, l.cluster.Wipe(t.Context()))
	_ = l.controller.Stop() // it reports the loss of its lease
	l.apply(fmt.Sprintf(topology, "Up"))
	l.startController()
	await(t, "the orphans", "5, 0 uncounted", l.orphans)
	l.apply(request("newcomer", "ingress: b, egress: a, bandwidth: 2G, affinity: {excludeAny: [direct]}"))
	await(t, "a request for the orphans' bandwidth", "Pending", func() string { return string(l.requests()["newcomer"].Status.Phase) })
	watch(wait)

	l.step("apply the requests, but for one")
	l.apply(requests...)
	await(t, "the orphans", "1, 0 uncounted", l.orphans)
	for _, name := range []string{"gold", long, "back", "recolored"} {
		await(t, name, "programmed", func() string { return programmed(l.requests()[name]) })
		was, is := before[name].Status, l.requests()[name].Status
		if is.Color != was.Color || is.Route != was.Route || is.Bandwidth != was.Bandwidth || is.LastMove != nil ||
			was.BackupPath != nil && (is.BackupPath == nil || !slices.Equal(is.BackupPath.Links, was.BackupPath.Links)) {
			t.Errorf("the status of %s went from %+v to %+v", name, was, is)
		}
	}
	watch(2 * time.Second)
	t.Log("the routers' policies and numbers of operations are still", untouched)

	l.step("end the grace period")
	l.endGracePeriod()
	delete(onA, "dropped")
	l.expect(a, onA)
	l.expect(b, onB)
	await(t, "the orphans", "none", l.orphans)
}
