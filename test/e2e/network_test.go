package e2e

import (
	"fmt"
	"testing"
)

func (s scene) wantMove(name, want, cause string) {
	s.t.Helper()
	if r := s.awaitRequest(name, want); r.Status.LastMove == nil || r.Status.LastMove.Cause != cause {
		s.t.Errorf("%s last moved for %v, want %s", name, r.Status.LastMove, cause)
	}
}

func TestFailover(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(triangle+byCapacity), s.request("r", "ingress: a, egress: b, bandwidth: 4G, protection: Node"))
	s.awaitRequest("r", "Bound ab backup ac cb")
	s.editTopology("add", "/spec/links/0/state", "Down")
	s.wantMove("r", "Unprotected ac cb", "Failover")
	s.editTopology("add", "/spec/links/0/state", "Up")
	s.awaitRequest("r", "Bound ac cb backup ab")
}

func TestDrainSaysWhoStays(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(triangle+byCapacity),
		s.request("free", "ingress: a, egress: b, bandwidth: 1G, maxHops: 1"),
		s.request("stuck", "ingress: a, egress: b, bandwidth: 1G, maxDelay: 2ms"))
	s.awaitRequest("free", "Bound ab")
	s.apply(s.request("free", "ingress: a, egress: b, bandwidth: 1G"))
	s.awaitRequest("free", "Bound ab")
	s.awaitRequest("stuck", "Bound ab")
	draining := func() string { return fmt.Sprint(s.getTopology().Status.DrainingLinks) }

	s.editTopology("add", "/spec/links/0/state", "Draining")
	s.wantMove("free", "Bound ac cb", "Drained")
	s.await("drainingLinks", "[{ab 1 false}]", draining)
	stuck := s.awaitRequest("stuck", "Bound ab")
	wantWords(t, "the LSP that stays", fmt.Sprint(stuck.Status.Conditions), "Draining", "NoAlternativePath")
	s.apply(s.request("new", "ingress: a, egress: b, bandwidth: 1G"))
	s.awaitRequest("new", "Bound ac cb")

	s.delete(stuck)
	s.await("drainingLinks", "[{ab 0 true}]", draining)
	wantWords(t, "the Topology", fmt.Sprint(s.getTopology().Status.Conditions), "LinksEmpty")
}

func TestShrinkDisplacesTheWeakest(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(oneLink+byCapacity),
		s.request("weak", "ingress: a, egress: b, bandwidth: 3G"),
		s.request("middle", "ingress: a, egress: b, bandwidth: 3G, setupPriority: 4"),
		s.request("strong", "ingress: a, egress: b, bandwidth: 3G, setupPriority: 1"))
	s.rest()
	middle, strong := s.getRequest("middle"), s.getRequest("strong")
	s.editTopology("add", "/spec/links/0/capacity", "7G")
	s.wantMove("weak", "InsufficientCapacity", "Displaced")
	s.rest()
	s.wantUntouched(middle)
	s.wantUntouched(strong)
}

func TestAnEditThatDoesNotFitLeavesTheOldReservation(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(oneLink+byCapacity),
		s.request("r", "ingress: a, egress: b, bandwidth: 6G"), s.request("other", "ingress: a, egress: b, bandwidth: 2G"))
	s.rest()
	s.apply(s.request("r", "ingress: a, egress: b, bandwidth: 8G")) // fits only by sharing with its old self
	s.awaitRequest("r", "Bound ab")
	s.apply(s.request("r", "ingress: a, egress: b, bandwidth: 9G"))
	r := s.awaitRequest("r", "InsufficientCapacity ab")
	wantWords(t, "Ready", ready(r.Status.Conditions).Message, "the old reservation stands")
	if r.Status.Bandwidth != "8G" {
		t.Errorf("it holds %s, want 8G", r.Status.Bandwidth)
	}
	s.delete(s.getRequest("other"))
	s.awaitRequest("r", "Bound ab")
	s.rest()
}

func TestPreemptionReroutesWhomItCan(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(triangle+", routing: {admission: Capacity, algorithm: MinHop, preemption: LowerPriority}"),
		s.request("free", "ingress: a, egress: b, bandwidth: 4G"),
		s.request("tied", "ingress: a, egress: b, bandwidth: 4G, maxHops: 1"),
		s.request("firm", "ingress: a, egress: b, bandwidth: 2G, holdPriority: 3"))
	wantOutcomes(t, outcomes(s.rest()), map[string]string{"free": "Bound ab", "tied": "Bound ab", "firm": "Bound ab"})
	firm := s.getRequest("firm")
	s.apply(s.request("strong", "ingress: a, egress: b, bandwidth: 8G, maxHops: 1, setupPriority: 3"))
	s.awaitRequest("strong", "Bound ab")
	s.wantMove("free", "Bound ac cb", "Preempted")
	s.wantMove("tied", "Preempted", "Preempted")
	s.rest()
	s.wantUntouched(firm)
}

func TestReoptimizeKeepsToMaxMoves(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(triangle + ", routing: {admission: Capacity, algorithm: MinHop, maxMoves: 2}"))
	s.editTopology("add", "/spec/links/0/state", "Down")
	s.rest()
	for i := range 3 {
		s.apply(s.request(fmt.Sprint("r", i), "ingress: a, egress: b, bandwidth: 1G"))
	}
	s.rest()
	wantHome := func(want int) {
		t.Helper()
		home := 0
		for _, o := range outcomes(s.rest()) {
			if o == "Bound ab" {
				home++
			}
		}
		if home != want {
			t.Fatalf("%d LSPs are on the repaired link, want %d", home, want)
		}
	}
	s.editTopology("add", "/spec/links/0/state", "Up")
	wantHome(0)
	s.editTopology("add", "/spec/reoptimize", "first")
	wantHome(2)
	s.editTopology("add", "/spec/reoptimize", "second")
	wantHome(3)
	if got := s.getTopology().Status.Reoptimization; got == nil || got.Token != "second" || got.Moved != 1 {
		t.Errorf("status.reoptimization is %v, want one move for the second token", got)
	}
}
