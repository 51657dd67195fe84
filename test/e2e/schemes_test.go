package e2e

import (
	"fmt"
	"testing"

	"github.com/trunkline-te/trunkline/internal/routing"
)

// The direct link holds one of the two requests, and only it is quick enough for the first.
func TestEveryAlgorithmAndAdmissionBinds(t *testing.T) {
	t.Parallel()
	const settings = `seed: 3, selfProfile: {warmUp: 2}, mdwcra: {weight: Delay}, ftar: {pathMetric: Concave},
    localized: {extraHops: 1, maxCandidates: 4, cycles: 2, maxFailures: 2, psi: 0.9, proportions: opr,
      observation: 10, alternateProbability: 1, reward: 0.1, penalty: 0.05}`
	admissions := []string{"Capacity", "SelfProfile", "Profile", "Priced"}
	for i, algorithm := range routing.Names() {
		admission := admissions[i%len(admissions)]
		t.Run(algorithm+"/"+admission, func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			s.apply(s.topology(fmt.Sprintf("%s, routing: {algorithm: %s, admission: %s, %s}", triangle, algorithm, admission, settings)),
				s.profile("{ingress: a, egress: b, bandwidth: 12G}"),
				s.request("quick", "ingress: a, egress: b, bandwidth: 6G, maxDelay: 2ms"))
			if got := s.awaitRequest("quick", "Bound ab").Status.Algorithm; got != algorithm && algorithm != routing.Auto {
				t.Errorf("the status names %s", got)
			}
			s.apply(s.request("second", "ingress: a, egress: b, bandwidth: 6G"))
			if algorithm == "SMP" { // its only candidate is full
				s.awaitRequest("second", "InsufficientCapacity")
			} else {
				s.awaitRequest("second", "Bound ac cb")
			}
			s.rest()
		})
	}
}
