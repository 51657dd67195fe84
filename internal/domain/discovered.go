package domain

import (
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/discovery"
)

// SetDiscovered gives the links as BGP-LS peers have described them. While the view
// is nil, as it always is in a plan, what the Topology's status has stored stands.
func (d *Domain) SetDiscovered(view *discovery.View) error {
	d.view = view
	if d.Frozen() || discovery.SameNetwork(d.seen, d.latestSeen()) {
		return nil
	}
	d.unreserveAll()
	d.declare()
	if !d.Live() {
		return nil
	}
	defer d.collect()
	return d.engine.Update(d.ted.Network())
}

// latestSeen is nil for a Topology without discovery.
func (d *Domain) latestSeen() *v1alpha1.DiscoveryStatus {
	switch t := d.config.topology; {
	case t.Spec.Discovery == nil:
		return nil
	case d.view != nil:
		return &d.view.Status
	default:
		return t.Status.Discovery
	}
}

// overlayDiscovered declares the network with the learned values in it, and lays the links' states over that.
func (d *Domain) overlayDiscovered() {
	var learned *v1alpha1.Learned
	d.seen = d.latestSeen()
	if d.seen != nil {
		learned = d.seen.Learned
	}
	spec := &d.config.topology.Spec
	if d.filled.from != d.config.net || d.filled.learned != learned {
		d.filled = filled{from: d.config.net, learned: learned}
		d.filled.spec, d.filled.net = convert.WithLearned(spec, d.config.net, learned)
	}
	d.ted.Declare(nil) // so that the graph is built once
	d.ted.SetLinks(convert.LinkStates(spec, d.seen))
	d.ted.Declare(d.filled.net)
}

// AwaitsFeed reports whether links may have failed that the Domain has yet to hear of.
func (d *Domain) AwaitsFeed() bool { return d.view != nil && !d.view.Complete }

func (d *Domain) describeDiscovery(s, old *v1alpha1.TopologyStatus, now time.Time) {
	switch t := d.config.topology; {
	case t.Spec.Discovery == nil:
		c := convert.EditConditions(s.Conditions, t.Generation, now)
		c.Remove(v1alpha1.ConditionDiscovered)
		c.Remove(v1alpha1.ConditionDrifted)
		s.Conditions = c.List
	case d.view != nil:
		d.view.WriteTo(s, t, now)
	default:
		s.Discovery = old.Discovery
	}
}
