package judge

import (
	"cmp"
	"slices"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

func (j *Judge) inRound(holds func(*network) bool) bool {
	return slices.ContainsFunc(j.networks, holds)
}

// checkMove judges a revision in which an LSP has left a path. What its status claims is never enough.
func (j *Judge) checkMove(key string, old, r *request) {
	left := old.anyWorking(func(was leg) bool {
		return !r.anyWorking(func(is leg) bool { return slices.Equal(was.arcs, is.arcs) })
	})
	if !left {
		return
	}
	said := cmp.Or(r.Status.LastMove, &api.Move{})
	j.Moves[cmp.Or(said.Cause, "none named")]++
	switch {
	case j.wasEdited(key, old) || old.Status.Tentative: // nothing is on a router for a tentative binding
	case said.Cause == "":
		j.Violate(MovesHaveCauses, "no cause is named\n  was %v\n  is  %v", old, r)
	case j.hadToMove(old) || j.mayChoose(old, said):
	case j.wasOvertaken(old, said):
	default:
		j.Violate(cmp.Or(j.quiet, MovesHaveCauses), "nothing allows the move\n  was %v\n  is  %v", old, r)
	}
}

// wasEdited reports whether the request has asked, in this round, for something other than it holds.
func (j *Judge) wasEdited(key string, old *request) bool {
	return slices.ContainsFunc(j.versions[key], func(v *request) bool {
		if v == nil || v.UID != old.UID || v.Status.Path == nil {
			return false
		}
		return v.edited || v.asked() != bits(v.Status.Bandwidth)
	})
}

// hasItsTerms reports whether the Ready condition says that a request is bound on its present spec.
func (r *request) hasItsTerms() bool {
	return slices.Contains([]string{"Bound", "Unprotected", "NotDisjoint", "ViaBypassed"}, r.condition("Ready"))
}

// hadToMove reports whether stored versions of the Topology show that the LSP could not stay.
func (j *Judge) hadToMove(old *request) bool {
	return j.inRound(func(n *network) bool {
		return old.anyWorking(func(l leg) bool { return n.breaks(l, old.Status.Admitted) }) ||
			old.crosses(func(a arc) bool {
				return n.states[a.link] == api.StateDraining || j.largest(a) > n.capacity(a)
			})
	})
}

// largest is the most that an arc has had in this round.
func (j *Judge) largest(a arc) (most int64) {
	for _, n := range j.networks {
		most = max(most, n.capacity(a))
	}
	return most
}

// mayChoose reports whether the operator's settings allow a move that the network did not force.
func (j *Judge) mayChoose(old *request, said *api.Move) bool {
	terms := old.Status.Admitted
	switch said.Cause {
	case "Preempted":
		return j.inRound(func(n *network) bool { return n.Routing.Preemption == api.PreemptionLowerPriority }) && j.hasStronger(old)
	case "MadeRoom":
		return j.inRound(func(n *network) bool { return n.Routing.MakeRoom > 0 })
	case "Separated":
		return terms.Disjoint != nil
	case "Reverted":
		return terms.Via != nil
	case "TooDeep":
		return j.inRound(func(n *network) bool {
			return slices.ContainsFunc(n.Nodes, func(node api.Node) bool { return node.MaxSIDDepth > 0 && old.startsAt(node.Name) })
		})
	case "Reoptimized":
		j.reoptimized[said.Token]++
		return said.Token != j.networks[0].Reoptimize && j.inRound(func(n *network) bool {
			return n.Reoptimize == said.Token && (n.Routing.MaxMoves == nil || j.reoptimized[said.Token] <= int(*n.Routing.MaxMoves))
		})
	}
	return false
}

func (r *request) startsAt(node string) bool {
	return r.anyWorking(func(l leg) bool { return l.arcs[0].from == node })
}

// hasStronger reports whether any request of this round could preempt the victim.
func (j *Judge) hasStronger(victim *request) bool {
	weakest := new(int32(7))
	hold := *cmp.Or(victim.Status.Admitted.HoldPriority, weakest)
	for _, versions := range j.versions {
		for _, v := range versions {
			if v == nil {
				continue
			}
			held := cmp.Or(v.Status.Admitted, &cmp.Or(v.Status.Lost, &api.LostReservation{}).Admitted)
			if min(*cmp.Or(v.Spec.SetupPriority, weakest), *cmp.Or(held.SetupPriority, weakest)) < hold {
				return true
			}
		}
	}
	return false
}

// wasOvertaken allows for two moves in one write: one that the settings allow, and then one that a
// change of the network forced on the new path. The status names only the second.
func (j *Judge) wasOvertaken(old *request, said *api.Move) bool {
	forced := slices.Contains([]string{"PathBroken", "Failover", "Displaced", "Drained"}, said.Cause)
	if !forced || len(j.networks) == 1 || j.quiet != Answered {
		return false
	}
	return j.inRound(func(n *network) bool { return n.Reoptimize != j.networks[0].Reoptimize }) ||
		slices.ContainsFunc([]string{"Preempted", "MadeRoom", "Separated", "Reverted"}, func(cause string) bool {
			return j.mayChoose(old, &api.Move{Cause: cause})
		})
}

// checkSize holds a round without real changes to the measurements that were stored before it.
func (j *Judge) checkSize(key string, old, r *request) {
	if j.quiet != Answered && old.Generation == r.Generation && r.asked() < old.asked() && j.versions[key][0].Status.Path != nil {
		j.Violate(j.quiet, "the traffic is the same, and the target falls from %d to %d in %v", old.asked(), r.asked(), r)
	}
}
