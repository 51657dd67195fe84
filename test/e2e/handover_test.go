package e2e

import (
	"strconv"
	"syscall"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// standIn pauses a controller that has bound two LSPs, and has another one move
// them. It returns them as the stand-in leaves them, where the sleeper would not.
func (s scene) standIn(sleeper *localcluster.Controller, replace func() *localcluster.Controller) []v1alpha1.LSPRequest {
	s.t.Helper()
	s.apply(s.request("one", "ingress: a, egress: b, bandwidth: 4G"), s.request("two", "ingress: a, egress: b, bandwidth: 4G"))
	wantOutcomes(s.t, outcomes(s.rest()), map[string]string{"one": "Bound ab", "two": "Bound ab"})
	must(s.t, sleeper.Process.Signal(syscall.SIGSTOP))
	other := replace()
	s.editTopology("add", "/spec/links/0/state", "Down")
	s.rest()
	s.editTopology("add", "/spec/links/0/state", "Up")
	moved := s.rest()
	must(s.t, stopChecked(other))
	return moved
}

// The lease is free when the former leader wakes, and client-go would renew it as if nothing had happened.
func TestAPausedLeaderDoesNotResumeAfterItsSuccessor(t *testing.T) {
	s := newScene(t)
	rival := func() *localcluster.Controller {
		return s.start("--topology-selector", "shard="+s.name,
			"--leader-elect", "--leader-election-namespace", localcluster.Namespace, "--leader-election-lease-duration", "9s")
	}
	whileStopped(t, func() {
		s.apply(s.topology(fewestHops))
		s.label(s.getTopology(), "shard", s.name)
		sleeper := rival()
		moved := s.standIn(sleeper, rival)
		stamp := s.getTopology().Status.Stamp

		must(t, sleeper.Process.Signal(syscall.SIGCONT))
		s.await("the former leader", "gone", func() string {
			select {
			case <-sleeper.Done():
				return "gone"
			default:
				return "running"
			}
		})
		wantWords(t, "its log", sleeper.Log(), "the lease has changed hands")
		for _, r := range moved {
			s.wantUntouched(&r)
		}
		if now := s.getTopology().Status.Stamp; now != stamp {
			t.Errorf("the Topology's stamp went from %s to %s", stamp, now)
		}
	})
}

func TestAShardReplaysATopologyThatLeftAndCameBack(t *testing.T) {
	for _, how := range []string{"relabelled", "re-created"} {
		t.Run(how, func(t *testing.T) {
			s := newScene(t)
			shard := func(name string) *localcluster.Controller {
				s.label(s.getTopology(), "shard", s.name+name)
				return s.start("--topology-selector", "shard="+s.name+name)
			}
			whileStopped(t, func() {
				s.apply(s.topology(fewestHops))
				sleeper := shard("-home")
				moved := s.standIn(sleeper, func() *localcluster.Controller { return shard("-away") })
				if how == "re-created" {
					s.delete(s.getTopology())
					s.apply(s.topology(fewestHops))
				}
				s.label(s.getTopology(), "shard", s.name+"-home")
				stamp := s.getTopology().Status.Stamp

				must(t, sleeper.Process.Signal(syscall.SIGCONT))
				s.await("that the Topology has a new stamp", "true", func() string { return strconv.FormatBool(s.getTopology().Status.Stamp != stamp) })
				s.apply(s.request("three", "ingress: a, egress: b, bandwidth: 10G"))
				s.awaitRequest("three", "Bound ab")
				s.rest()
				for _, r := range moved {
					s.wantUntouched(&r)
				}
				must(t, stopChecked(sleeper))
			})
		})
	}
}
