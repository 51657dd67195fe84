package domain

import (
	"context"
	"sync"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// Rehearsal tries many failures on one planned topology. Each gets the answers that Plan would give, from an
// engine of its own. But the objects are converted only once, and only the requests that a failure touches are decided on.
// Several goroutines may use it at once.
type Rehearsal struct {
	intact  *Domain
	order   []*v1alpha1.LSPRequest // of a replay
	settled []*engine.Settled      // in that order; nil for those that need a decision whatever fails
	places  sync.Pool              // of *[]engine.Place, likewise in that order
}

// NewRehearsal takes a planned set of one topology, whose objects it keeps and gives an age if they lack one.
func NewRehearsal(planned *manifest.Set) (*Rehearsal, error) {
	giveAges(planned)
	d, err := newPlanned(planned.Topologies[0].Name, members{planned.Topologies[0], planned.Profiles, planned.Requests}, planned.Namespaces)
	if err != nil {
		return nil, err
	}
	r := &Rehearsal{intact: d, order: d.ByPriority()}
	if d.Frozen() {
		return r, nil
	}
	if err := d.adoptAll(r.order, nil); err != nil {
		return nil, err
	}
	r.settled = make([]*engine.Settled, len(r.order))
	for i, obj := range r.order {
		if !isDoubtful(obj) {
			r.settled[i] = d.engine.Settled(convert.ID(obj))
		}
	}
	r.places.New = func() any { return new(make([]engine.Place, len(r.order))) }
	return r, nil
}

// Try plans a version of the Topology in which more is down, and which is otherwise the same. It returns some requests as they
// were and as they would be. The others keep what they hold and lack nothing, or wait before and after.
func (r *Rehearsal) Try(ctx context.Context, struck *v1alpha1.Topology) (before, after []*v1alpha1.LSPRequest, err error) {
	if r.intact.Frozen() {
		return nil, nil, nil
	}
	config := *r.intact.config
	net, faults := convert.Network(struck)
	if len(faults) > 0 {
		return nil, nil, faults.ToAggregate()
	}
	config.topology, config.net = struck, net

	// The intact Domain knows every namespace, so these maps are only read.
	d := &Domain{name: struck.Name, isPlan: true, config: &config, requests: r.intact.requests, namespaces: r.intact.namespaces, orphans: newOrphans()}
	d.declare()
	places, _ := r.places.Get().(*[]engine.Place)
	defer r.places.Put(places)
	adoptSettled := func(i int) bool { return r.settled[i] != nil && d.engine.AdoptSettled(r.settled[i], &(*places)[i]) }
	if err := d.adoptAll(r.order, adoptSettled); err != nil {
		return nil, nil, err
	}
	d.recallReoptimization()
	d.noticeToken(d.resumeReoptimization)
	if err := d.Settle(ctx); err != nil {
		return nil, nil, err
	}
	for _, o := range lastOutcomes(d.Outcomes()) {
		if obj := d.requests[o.ID]; o.Binding != nil || obj.Status.Phase == v1alpha1.PhaseBound {
			changed := *obj
			changed.Status = convert.RequestStatus(&obj.Status, o, planTime)
			before, after = append(before, obj), append(after, &changed)
		}
	}
	return before, after, nil
}

// lastOutcomes picks the final answer to each request.
func lastOutcomes(outcomes []engine.Outcome) (last []*engine.Outcome) {
	places := map[engine.ID]int{}
	for i := range outcomes {
		o := &outcomes[i]
		switch place, seen := places[o.ID]; {
		case o.Interim:
		case seen:
			last[place] = o
		default:
			places[o.ID], last = len(last), append(last, o)
		}
	}
	return last
}
