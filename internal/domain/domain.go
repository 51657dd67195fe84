// Package domain joins one Topology, its profiles and its requests to an engine,
// in the terms of the API. The controller and `plan` both drive it, which is why
// they give the same answers.
package domain

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// Domain is one topology. It is frozen while the Topology is missing or invalid,
// and live from the first Replay after that.
type Domain struct {
	name   string
	isPlan bool // no controller drives it
	config *config
	observed
	requests   map[engine.ID]*v1alpha1.LSPRequest
	namespaces map[string]*namespace

	engine      *engine.Engine // nil unless live
	reoptimized *v1alpha1.Reoptimization
	token       string    // the latest spec.reoptimize that was acted on
	confirmBy   time.Time // when an optimization stops waiting for its moves, if it waits
	outcomes    []engine.Outcome
	orphans     orphans
	configured  configured
}

// New returns the Domain of the named Topology, which is missing so far.
func New(name string) *Domain {
	return &Domain{
		name: name, config: compile(name, nil, nil, &config{}),
		requests: map[engine.ID]*v1alpha1.LSPRequest{}, namespaces: map[string]*namespace{}, orphans: newOrphans(), configured: newConfigured(),
	}
}

// Configure sets the Topology, nil if it is missing, and its profiles. The Domain
// keeps the objects and never changes them.
func (d *Domain) Configure(topology *v1alpha1.Topology, profiles []*v1alpha1.TrafficProfile) error {
	old := d.config
	d.config = compile(d.name, topology, profiles, old)
	if d.config.same(old) && !d.Frozen() {
		return nil
	}
	d.unreserveAll()
	d.declare()
	changed := d.reviewAccess(slices.Collect(maps.Keys(d.namespaces))...)
	switch {
	case d.Frozen():
		d.engine = nil
		for _, id := range engine.SortedIDs(d.requests) {
			d.answerFrozen(d.requests[id])
		}
	case d.Live():
		d.putAgain(changed)
		if err := d.configureEngine(); err != nil {
			return err
		}
		d.noticeToken(d.engine.Reoptimize)
		d.collect()
	}
	return nil
}

func (d *Domain) configureEngine() error {
	return d.engine.Configure(d.ted.Network(), d.config.classes.All, d.config.missing)
}

// Topology is the Topology as it was last configured, or nil if it is missing.
func (d *Domain) Topology() *v1alpha1.Topology { return d.config.topology }

// Profiles are the Topology's profiles as they were last configured, by name.
func (d *Domain) Profiles() []convert.Profile { return d.config.classes.Profiles }

// Requests yields the latest version of every request, in no order.
func (d *Domain) Requests() iter.Seq2[engine.ID, *v1alpha1.LSPRequest] { return maps.All(d.requests) }

// Frozen reports whether the Topology is missing or invalid.
func (d *Domain) Frozen() bool { return d.config.net == nil }

// Live reports whether the Domain has an engine.
func (d *Domain) Live() bool { return d.engine != nil }

// Engine is the live Domain's engine, for reading.
func (d *Domain) Engine() *engine.Engine { return d.engine }

// Observe takes the latest version of a request. Its binding counts only at a Replay and when
// the request is first seen; otherwise the engine knows better. Its measured target always counts.
func (d *Domain) Observe(obj *v1alpha1.LSPRequest) {
	id := convert.ID(obj)
	old := d.requests[id]
	if old != nil && old.UID != obj.UID {
		d.Forget(id)
		old = nil
	}
	d.requests[id] = obj
	d.noteMirrored(old, obj)
	switch {
	case d.Frozen():
		d.answerFrozen(obj)
	case !d.Live():
	case old == nil:
		d.makeWayForRestored(obj)
		d.adopt(obj, false)
		d.collect()
	case old.Generation != obj.Generation:
		d.engine.Put(d.request(obj))
		d.noteEdit(obj)
	case convert.Target(old) != convert.Target(obj):
		d.engine.Put(d.request(obj))
	}
}

// Forget drops a request that was deleted.
func (d *Domain) Forget(id engine.ID) {
	d.noteMirrored(d.requests[id], nil)
	delete(d.requests, id)
	d.noteDeletion(id)
	d.outcomes = slices.DeleteFunc(d.outcomes, func(o engine.Outcome) bool { return o.ID == id })
	if d.Live() {
		d.engine.Delete(id)
	}
}

// Empty reports whether the Domain has neither requests nor profiles.
func (d *Domain) Empty() bool { return len(d.requests) == 0 && len(d.config.classes.Profiles) == 0 }

// Advance tells the Domain the time. Call it before each batch of events.
func (d *Domain) Advance(now time.Time) {
	if d.Live() {
		d.engine.Advance(now)
	}
}

// Step takes up to limit decisions in a live Domain, unless it has to wait for a solve or a claim.
func (d *Domain) Step(limit int) {
	d.engine.Step(limit)
	d.collect()
}

// Repair restores the LSPs of a live Domain whose links were seen to go down, without
// waiting for a solve. It calls batch whenever there are Outcomes to pass on.
func (d *Domain) Repair(batch func()) {
	d.engine.Repair(func() {
		d.collect()
		batch()
	})
}

// Settle replays if need be, and then takes every decision that is due.
func (d *Domain) Settle(ctx context.Context) error { return d.settleWith(ctx, RunSearch) }

func (d *Domain) settleWith(ctx context.Context, search func(context.Context, *engine.Search) error) error {
	if d.Frozen() {
		return nil
	}
	if !d.Live() {
		if _, err := d.Replay(); err != nil {
			return err
		}
	}
	d.followGraph()
	d.reserveForOrphans()
	defer d.collect()
	return d.engine.SettleWith(ctx, d.Solve, search)
}

// Solve computes a live Domain's preallocation. Past the Topology's solveTimeout
// it settles for the best feasible one so far, which is no error.
func (d *Domain) Solve(ctx context.Context) error {
	if limit := d.config.net.Policy.SolveTimeout; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	return d.engine.Solve(ctx)
}

// ClaimDue returns what the Topology's status must say before a live Domain's
// reoptimization can go on, or nil. Call Claim once it does.
func (d *Domain) ClaimDue() *v1alpha1.ReoptimizationClaim {
	token, moves, due := d.engine.ClaimDue()
	if !due {
		return nil
	}
	return d.claimStatus(token, moves)
}

// Claim lets the reoptimization make the moves that ClaimDue named.
func (d *Domain) Claim() { d.engine.Claim() }

// noticeToken starts a reoptimization if spec.reoptimize has a new value.
func (d *Domain) noticeToken(reoptimize func(token string)) {
	token := d.config.topology.Spec.Reoptimize
	if token != d.token && token != "" {
		reoptimize(token)
	}
	d.token = token
}

// Outcomes returns those decided since the last call, in order.
func (d *Domain) Outcomes() []engine.Outcome {
	outcomes := d.outcomes
	d.outcomes = nil
	return outcomes
}

// collect takes the engine's outcomes over.
func (d *Domain) collect() {
	for _, o := range d.engine.Outcomes() {
		if o.ID.Namespace != orphanNamespace {
			d.noteOutcome(&o)
			d.outcomes = append(d.outcomes, o)
		}
	}
}

func (d *Domain) answerFrozen(obj *v1alpha1.LSPRequest) {
	req := convert.Request(obj)
	d.outcomes = append(d.outcomes, engine.Outcome{ID: req.ID, Generation: req.Generation, Refusal: cmp.Or(req.Denied, d.config.frozen), Keep: true})
}
