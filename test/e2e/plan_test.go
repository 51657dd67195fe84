package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// overload fills a scene with the sample network, and returns more requests than
// it can carry, in two batches that are each in the order of their names.
func (s scene) overload(admission, algorithm string, seed uint64) (batches [2]string) {
	s.t.Helper()
	topology, profile, _ := s.samples()
	s.apply(strings.NewReplacer("admission: Profile", "admission: "+admission, "algorithm: Auto", "algorithm: "+algorithm).Replace(topology), profile)
	cities := s.getTopology().Spec.Nodes
	extras := []string{"", "", ", maxDelay: 12ms", ", maxHops: 3", ", holdingTime: 3h", ", setupPriority: 3", ", protection: Link", ", affinity: {excludeAny: [leased]}"}
	random := rand.New(rand.NewPCG(seed, 0))
	for n := range 40 {
		pair := random.Perm(len(cities))
		batches[random.IntN(2)] += s.request(fmt.Sprintf("r%02d", n), fmt.Sprintf("ingress: %s, egress: %s, bandwidth: %dG%s",
			cities[pair[0]].Name, cities[pair[1]].Name, 1+random.IntN(35), extras[random.IntN(len(extras))]))
	}
	return batches
}

// overloaded returns an overloaded scene for each scheme. No controller may be running.
func overloaded(t *testing.T, schemes ...string) (scenes []scene) {
	t.Helper()
	var younger []string
	for i, scheme := range schemes {
		s := newScene(t)
		admission, algorithm, _ := strings.Cut(scheme, "/")
		batches := s.overload(admission, algorithm, uint64(i))
		s.apply(batches[0])
		scenes, younger = append(scenes, s), append(younger, batches[1])
	}
	// Ages are whole seconds. With one between the batches, the order of service
	// is not that of the names, and is the same however fast the machine is.
	time.Sleep(time.Second)
	for i, s := range scenes {
		s.apply(younger[i])
	}
	return scenes
}

func TestANewControllerChoosesWhatPlanDoes(t *testing.T) {
	schemes := []string{"Profile/Auto", "Capacity/Auto", "Capacity/MinHop", "Profile/MIRA", "Capacity/MDWCRA", "Profile/FTAR"}
	var scenes []scene
	var want []map[string]string
	whileStopped(t, func() {
		scenes = overloaded(t, schemes...)
		for _, s := range scenes {
			want = append(want, outcomes(plan(t, s.dump())))
		}
	})
	for i, s := range scenes {
		requests := s.rest()
		t.Run(schemes[i], func(t *testing.T) {
			wantOutcomes(t, outcomes(requests), want[i])
			if bound := countBound(requests); bound == 0 || bound == len(requests) {
				t.Errorf("%d of %d are bound, so nothing was contended", bound, len(requests))
			}
		})
	}

	// On the dump at rest, plan keeps every binding. Like a restart, it solves what is
	// left of a profile, which may admit more; with no solve, it gives every reason again.
	whileStopped(t, func() {
		for i, s := range scenes {
			again := outcomes(plan(t, s.dump()))
			for name, was := range want[i] {
				if again[name] != was && (strings.HasPrefix(was, "Bound ") || strings.HasPrefix(schemes[i], "Capacity/")) {
					t.Errorf("%s: %s was %q, and plan makes it %q", schemes[i], name, was, again[name])
				}
			}
			want[i] = again
		}
	})
	for i, s := range scenes {
		for name, outcome := range want[i] {
			s.awaitRequest(name, outcome)
		}
		wantOutcomes(t, outcomes(s.rest()), want[i])
	}
}

func countBound(requests []v1alpha1.LSPRequest) (n int) {
	for _, r := range requests {
		if r.Status.Phase == v1alpha1.PhaseBound {
			n++
		}
	}
	return n
}

func TestGeantComesToRest(t *testing.T) {
	t.Parallel()
	data := os.Getenv("TRUNKLINE_DATA")
	if data == "" {
		t.Skip("TRUNKLINE_DATA is not set, so there is no repetita/Geant2012 to import")
	}
	s := newScene(t)
	files := filepath.Join(data, "repetita", "Geant2012")
	manifests, stderr, code := trunkline(t, "", "import", files+".graph", files+".demands", "--name", s.name, "--scale", "1.5", "--requests")
	if code != 0 {
		t.Fatalf("import exited with %d: %s", code, stderr)
	}
	kubectl(t, manifests, "apply", "-f", "-")

	requests := s.rest()
	bound := countBound(requests)
	if len(requests) != 1556 || bound == 0 || bound == len(requests) {
		t.Errorf("%d of %d requests are bound, want some but not all of 1556", bound, len(requests))
	}
	for _, r := range requests {
		c := ready(r.Status.Conditions)
		if r.Status.Path == nil && (c.Message == "" || c.Reason != v1alpha1.ReasonProfileExhausted && c.Reason != v1alpha1.ReasonInsufficientCapacity) {
			t.Fatalf("%s is pending with %+v", r.Name, c)
		}
	}
	s.await("the Topology", fmt.Sprintf("%d bound, %d pending", bound, len(requests)-bound), func() string {
		got := s.getTopology().Status
		return fmt.Sprintf("%d bound, %d pending", got.Bound, got.Pending)
	})
	t.Logf("%d of %d requests are bound", bound, len(requests))
}
