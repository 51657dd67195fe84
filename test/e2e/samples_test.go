package e2e

import (
	"slices"
	"strings"
	"testing"
)

func TestTheSampleProfileMatters(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	topology, profile, requests := s.samples()

	planned := plan(t, topology+profile+requests)
	var names []string
	for _, r := range planned {
		names = append(names, r.Name)
	}
	if !slices.IsSorted(names) {
		t.Errorf("a cluster would serve the samples in another order than plan: %v", names)
	}
	withProfile := outcomes(planned)
	for name, got := range withProfile {
		if !strings.HasPrefix(got, "Bound ") {
			t.Errorf("under Profile, %s is %s", name, got)
		}
	}
	if got := withProfile["archive-lon-ams"]; got != "Bound lon-par ams-par" {
		t.Errorf("under Profile, the archive is %s, and not steered through Paris", got)
	}

	s.apply(strings.Replace(topology, "admission: Profile", "admission: Capacity", 1), profile, requests)
	without := outcomes(s.rest())
	for name, want := range map[string]string{
		"archive-lon-ams": "Bound lon-ams",
		"trading-lon-fra": "InsufficientCapacity",
		"video-lon-ams":   "InsufficientCapacity",
	} {
		if without[name] != want {
			t.Errorf("under Capacity, %s is %q, want %q", name, without[name], want)
		}
	}
}

func TestEveryOrderOfArrivalEndsAlike(t *testing.T) {
	t.Parallel()
	for _, order := range []string{"TPR", "TRP", "PTR", "PRT", "RTP", "RPT"} {
		t.Run(order, func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			topology, profile, requests := s.samples()
			manifests := map[rune]string{'T': topology, 'P': profile, 'R': requests}
			for i, kind := range order {
				s.apply(manifests[kind])
				// Waiting for each answer makes the controller see this order, and not one batch.
				switch order[:i+1] {
				case "R", "PR", "RP":
					s.awaitRequest("vpn-vie-zrh", "TopologyNotFound")
				case "TR", "RT":
					s.awaitRequest("vpn-vie-zrh", "WaitingForProfile")
				case "T", "TP", "PT":
					s.rest()
				}
				if kind == 'P' && !strings.Contains(order[:i], "T") {
					s.await("the TrafficProfile", "TopologyNotFound", func() string { return ready(s.getProfile().Status.Conditions).Reason })
				}
			}
			want := outcomes(plan(t, topology+profile+requests))
			for name := range want {
				s.awaitRequest(name, want[name])
			}
			wantOutcomes(t, outcomes(s.rest()), want)
		})
	}
}
