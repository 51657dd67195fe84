package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/review"
)

var optimizedLSPs = flag.Int("lsps", 80, "how many LSPs are reoptimized while the leader is killed")

// crowdTorus binds random requests on a torus of 4 by 4 nodes, by fewest hops, so that some links are full and some requests wait.
func (s scene) crowdTorus(objective string, lsps int) []v1alpha1.LSPRequest {
	const side = 4
	var nodes, links []string
	for n := range side * side {
		nodes = append(nodes, fmt.Sprintf("{name: n%d}", n))
		for _, to := range []int{n/side*side + (n+1)%side, (n + side) % (side * side)} {
			links = append(links, fmt.Sprintf("{name: l%d-%d, from: n%[1]d, to: n%[2]d, capacity: %dM, delay: %dms}", n, to, lsps*(5+n%3)/2, 1+(n+to)%5))
		}
	}
	s.apply(s.topology(fmt.Sprintf("routing: {admission: Capacity, algorithm: MinHop, objective: %s, maxMoves: %d}, nodes: [%s], links: [%s]",
		objective, lsps, strings.Join(nodes, ", "), strings.Join(links, ", "))))
	random := rand.New(rand.NewPCG(1, 1))
	for i := range lsps {
		from := random.IntN(side * side)
		r := &v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{Namespace: s.name, Name: fmt.Sprintf("r%05d", i)}, Spec: v1alpha1.LSPRequestSpec{
			Topology: s.name, Ingress: fmt.Sprint("n", from), Egress: fmt.Sprint("n", (from+1+random.IntN(side*side-1))%(side*side)),
			Bandwidth: v1alpha1.NewBandwidth(int64(10+random.IntN(120)) * 1e6),
		}}
		if i%10 == 0 {
			r.Spec.MaxDelay = "14ms"
		}
		must(s.t, cluster.Client.Create(s.t.Context(), r))
	}
	return s.rest()
}

func (s scene) preview() (o review.Optimization, requests []v1alpha1.LSPRequest) {
	stdout, stderr, code := trunkline(s.t, "", "optimize", "--kubeconfig", cluster.Kubeconfig, "--topology", s.name, "-o", "json")
	if code != 0 {
		s.t.Fatalf("optimize exited with %d: %s", code, stderr)
	}
	var list v1alpha1.LSPRequestList
	must(s.t, json.Unmarshal([]byte(stdout), &o))
	must(s.t, json.Unmarshal([]byte(stdout), &list))
	return o, slices.DeleteFunc(list.Items, func(r v1alpha1.LSPRequest) bool {
		return r.Spec.Topology != s.name || r.Kind != v1alpha1.KindLSPRequest
	})
}

// revisions records every revision of a scene's requests. They are audited afterwards, so that recording keeps up with the controller.
type revisions struct {
	scene
	first, latest []v1alpha1.LSPRequest
	changes       []*v1alpha1.LSPRequest // those that gave a request another outcome
	watch         watch.Interface
	moves         int
}

func (s scene) watchRevisions() *revisions {
	var list v1alpha1.LSPRequestList
	must(s.t, cluster.Client.List(s.t.Context(), &list, client.InNamespace(s.name)))
	from := &client.ListOptions{Namespace: s.name, Raw: &metav1.ListOptions{ResourceVersion: list.ResourceVersion}}
	w, err := cluster.Client.Watch(s.t.Context(), &v1alpha1.LSPRequestList{}, from)
	must(s.t, err)
	s.t.Cleanup(w.Stop)
	return &revisions{scene: s, first: list.Items, latest: slices.Clone(list.Items), watch: w}
}

// next records a revision, and reports whether one came in time.
func (r *revisions) next(patience time.Duration) bool {
	select {
	case event := <-r.watch.ResultChan():
		is, ok := event.Object.(*v1alpha1.LSPRequest)
		if !ok {
			r.t.Fatalf("the watch gave %v", event)
		}
		r.record(is)
		return true
	case <-time.After(patience):
		return false
	}
}

// until records revisions until a condition holds.
func (r *revisions) until(reached func() bool) {
	for !reached() {
		came := r.next(2 * time.Minute)
		if !came {
			r.t.Fatalf("nothing was written after %d moves", r.moves)
		}
	}
}

func replace(requests []v1alpha1.LSPRequest, is *v1alpha1.LSPRequest) (was v1alpha1.LSPRequest) {
	at, _ := slices.BinarySearchFunc(requests, is.Name, func(r v1alpha1.LSPRequest, name string) int { return strings.Compare(r.Name, name) })
	was, requests[at] = requests[at], *is
	return was
}

func (r *revisions) record(is *v1alpha1.LSPRequest) {
	was := replace(r.latest, is)
	switch {
	case outcome(is) == outcome(&was):
		return
	case was.Status.Path == nil:
	case is.Status.Path == nil || is.Status.LastMove == nil || is.Status.LastMove.Cause != "Reoptimized":
		r.t.Fatalf("%s left its path, and has %+v", is.Name, is.Status)
	default:
		r.moves++
	}
	r.changes = append(r.changes, is)
}

// toRest audits all revisions up to the scene's rest, and returns the requests as they then are.
func (r *revisions) toRest() []v1alpha1.LSPRequest {
	var final []v1alpha1.LSPRequest
	rested := make(chan error, 1)
	go func() {
		var err error
		final, err = cluster.AwaitRest(r.t.Context(), r.name)
		rested <- err
	}()
	for len(rested) == 0 { // the API server ends a watch that is not read
		r.next(100 * time.Millisecond)
	}
	must(r.t, <-rested)
	r.until(func() bool {
		return slices.EqualFunc(final, r.latest, func(a, b v1alpha1.LSPRequest) bool { return a.ResourceVersion == b.ResourceVersion })
	})
	topology, requests := r.getTopology(), slices.Clone(r.first)
	for _, is := range r.changes {
		replace(requests, is)
		audit(r.t, topology, requests)
	}
	return final
}

func TestTheControllerCarriesOutWhatOptimizeShows(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.crowdTorus("Throughput", 60)
	want, requests := s.preview()
	history := s.watchRevisions()
	s.editTopology("add", "/spec/reoptimize", "now")
	wantOutcomes(t, outcomes(history.toRest()), outcomes(requests))
	got := s.getTopology().Status.Reoptimization
	if got.Objective != "Throughput" || got.Before != want.Before || got.After != want.After || got.Limit != want.Limit ||
		got.After <= got.Before || got.Dropped != 0 || history.moves != want.Moves {
		t.Errorf("the status says %+v after %d moves, and optimize %+v", got, history.moves, want)
	}
}

func TestAnOptimizationSurvivesItsLeader(t *testing.T) {
	s := newScene(t)
	s.crowdTorus("Latency", *optimizedLSPs)
	want, _ := s.preview()
	history := s.watchRevisions()
	whileStopped(t, func() {
		leader := s.start()
		s.editTopology("add", "/spec/reoptimize", "now")
		history.until(func() bool { return history.moves >= want.Moves/2 })
		must(t, leader.Process.Kill())
		<-leader.Done()
		claim := s.getTopology().Status.Reoptimizing
		t.Logf("the leader was killed after %d of %d moves, with the claim %+v", history.moves, want.Moves, claim)
		if claim == nil && want.Moves > 200 { // a few moves may all land before the kill does
			t.Error("the optimization was over by then")
		}
	})
	history.toRest()
	status := s.getTopology().Status
	got := status.Reoptimization
	t.Logf("%d moves led to %+v; without the kill, %d would have led to %g", history.moves, got, want.Moves, want.After)
	if status.Reoptimizing != nil || got.Token != "now" || got.Before != want.Before || got.After >= got.Before || history.moves > *optimizedLSPs {
		t.Errorf("after %d moves the status says %+v and %+v", history.moves, got, status.Reoptimizing)
	}
}

func TestAStepWaitsForTheRouterThatFreesItsRoom(t *testing.T) {
	address := unusedAddress(t, "127.0.3.101")
	s, router, topology := newRoutedScene(t)
	topology = strings.NewReplacer("algorithm: MinHop", "algorithm: MinHop, objective: Throughput", "to: d, capacity: 10G", "to: d, capacity: 6G").Replace(topology)
	whileStopped(t, func() {
		pce := s.start("--pcep-bind-address", address)
		defer func() { must(t, stopChecked(pce)) }()
		s.apply(topology, s.request("small", "ingress: a, egress: b, bandwidth: 4G"))
		disconnect := router.Connect(t, address)
		s.awaitProgrammed("small", v1alpha1.ReasonUp)
		s.apply(s.request("large", "ingress: a, egress: b, bandwidth: 9G"))
		s.awaitRequest("large", v1alpha1.ReasonInsufficientCapacity)
		disconnect()
		s.awaitProgrammed("small", v1alpha1.ReasonNoSession)

		s.editTopology("add", "/spec/reoptimize", "now")
		s.awaitRequest("small", "Bound ad de eb")
		// The topology's other work goes on meanwhile, and its answer shows that the step had its chance.
		s.apply(s.request("other", "ingress: b, egress: a, bandwidth: 1G"))
		s.awaitRequest("other", "Bound cb ac")
		s.await("the count of bound requests", "2", func() string { return fmt.Sprint(s.getTopology().Status.Bound) })
		if topology := s.getTopology(); topology.Status.Reoptimizing == nil || topology.Status.ObservedGeneration == topology.Generation {
			t.Errorf("before the router's report, the status is %+v", topology.Status)
		}
		s.awaitRequest("large", v1alpha1.ReasonInsufficientCapacity)

		router.Connect(t, address)
		s.awaitRouter(router, "large 16003 16002, small 16002")
		s.rest()
		if got := s.getTopology().Status.Reoptimization; got.Moved != 1 || got.Admitted != 1 || got.Dropped != 0 {
			t.Errorf("the status says %+v", got)
		}
	})
}
