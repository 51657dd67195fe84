package discovery

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
)

// maxStored is how large a spec and its learned values may be together, in bytes of JSON.
// It leaves room for the rest of the object within etcd's default limit of 1.5 MiB.
const maxStored = 1200 << 10

// View is the network as a Tracker knows it at one moment.
type View struct {
	Status v1alpha1.DiscoveryStatus
	// Discovered and Drifted are the conditions. Drifted has no reason until a peer has been heard.
	Discovered, Drifted Verdict
	// Watched counts the links that follow the network.
	Watched int
	// Frozen says that the feed lacks too many links to be believed.
	Frozen bool
	// Complete says that every peer is synchronized, and believed.
	Complete bool
}

// Verdict is a condition without its times.
type Verdict struct {
	Holds           bool
	Reason, Message string
}

// Off is the View of a controller that speaks no BGP. What was stored, if anything, stands.
func Off(stored *v1alpha1.DiscoveryStatus) *View {
	v := &View{Complete: true, Discovered: Verdict{
		Reason: v1alpha1.ReasonDiscoveryOff, Message: "the controller runs without --bgp-bind-address, so the links stay as they were last seen",
	}}
	if stored != nil {
		v.Status = v1alpha1.DiscoveryStatus{DownLinks: stored.DownLinks, HeldLinks: stored.HeldLinks, Learned: stored.Learned}
	}
	return v
}

// SameNetwork reports whether two statuses, of which either may be nil, are sure to give the same graph.
func SameNetwork(a, b *v1alpha1.DiscoveryStatus) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Learned == b.Learned && slices.Equal(a.DownLinks, b.DownLinks) && slices.Equal(a.HeldLinks, b.HeldLinks)
}

// WriteTo puts the View into a status of t.
func (v *View) WriteTo(s *v1alpha1.TopologyStatus, t *v1alpha1.Topology, now time.Time) {
	s.Discovery = new(v.Status)
	if v.Status.Learned != nil && jsonSize(v.Status.Learned)+jsonSize(&t.Spec) > maxStored {
		s.Discovery.Learned = nil
	}
	c := convert.EditConditions(s.Conditions, t.Generation, now)
	c.Set(v1alpha1.ConditionDiscovered, v.Discovered.Holds, v.Discovered.Reason, v.Discovered.Message)
	if v.Drifted.Reason != "" {
		c.Set(v1alpha1.ConditionDrifted, v.Drifted.Holds, v.Drifted.Reason, v.Drifted.Message)
	}
	s.Conditions = c.List
}

func jsonSize(value any) int {
	text, _ := json.Marshal(value) // an object that came as JSON cannot fail
	return len(text)
}
