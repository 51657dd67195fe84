package lab

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lab"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

const patience = 2 * time.Minute

// scene is one test's use of the lab.
type scene struct {
	*testing.T
	*lab.Lab
	// ctx is not the test's own, which has ended by the time of its clean-up.
	ctx context.Context
}

func newScene(t *testing.T) *scene {
	t.Helper()
	if running == nil {
		t.Skip("needs root, FRR and qemu; run make test-lab")
	}
	s := &scene{t, running, context.Background()}
	t.Cleanup(func() {
		if t.Failed() {
			objects, _ := s.Cluster.Kubectl(s.ctx, "get", "te", "--all-namespaces", "-o", "jsonpath={range .items[*]}{.metadata.name}: {.status}\n{end}")
			t.Log(objects, s.Logs())
		}
		s.kubectl("delete", "lsp", "--all", "--all-namespaces")
	})
	return s
}

func (s *scene) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

// await polls until got returns want. The limit is there for failures only.
func (s *scene) await(what, want string, got func() string) {
	s.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(200 * time.Millisecond) {
		now := got()
		if now == want {
			return
		}
		s.must(s.Alive())
		if time.Now().After(deadline) {
			s.Fatalf("%s: %q, want %q", what, now, want)
		}
	}
}

func (s *scene) kubectl(args ...string) string {
	s.Helper()
	out, err := s.Cluster.Kubectl(s.ctx, args...)
	s.must(err)
	return out
}

func (s *scene) vtysh(router string, lines ...string) string {
	s.Helper()
	out, err := s.Vtysh(s.ctx, router, lines...)
	s.must(err)
	return out
}

// apply makes or changes a request. Its spec is given as the inside of YAML's braces.
func (s *scene) apply(name, spec string) {
	s.Helper()
	const manifest = "{apiVersion: te.trunkline.dev/v1alpha1, kind: LSPRequest, metadata: {name: %s}, spec: {topology: lab, %s}}"
	_, err := s.Cluster.KubectlWithInput(s.ctx, "---\n"+fmt.Sprintf(manifest, name, spec), "apply", "-f", "-")
	s.must(err)
}

func (s *scene) request(name string) *v1alpha1.LSPRequest {
	s.Helper()
	var r v1alpha1.LSPRequest
	s.must(s.Cluster.Client.Get(s.ctx, client.ObjectKey{Namespace: "default", Name: name}, &r))
	return &r
}

func (s *scene) topology() *v1alpha1.Topology {
	s.Helper()
	var t v1alpha1.Topology
	s.must(s.Cluster.Client.Get(s.ctx, client.ObjectKeyFromObject(s.Topology), &t))
	return &t
}

// awaitUp waits until a request is bound on a route and its router has it up, and returns its flow.
func (s *scene) awaitUp(name, route string) guest.Flow {
	s.Helper()
	s.await("the request "+name, route+": "+v1alpha1.ReasonUp, func() string {
		r := s.request(name)
		c := meta.FindStatusCondition(r.Status.Conditions, v1alpha1.ConditionProgrammed)
		if c == nil || c.ObservedGeneration != r.Generation {
			return r.Status.Route
		}
		return r.Status.Route + ": " + c.Reason
	})
	flow, err := lab.FlowOf(s.request(name))
	s.must(err)
	return flow
}

func (s *scene) ping(p guest.Ping) guest.Trace {
	s.Helper()
	trace, err := s.Ping(s.ctx, p)
	s.must(err)
	return trace
}

// pingMeanwhile starts a ping, and returns a function that waits for its trace.
func (s *scene) pingMeanwhile(p guest.Ping) func() guest.Trace {
	var trace guest.Trace
	done := make(chan error, 1)
	go func() {
		var err error
		trace, err = s.Ping(s.ctx, p)
		done <- err
	}()
	return func() guest.Trace {
		s.Helper()
		s.must(<-done)
		return trace
	}
}

// expectPings checks that every ping of a flow goes out by one route and comes back by
// another, and that none is seen elsewhere. It asks both the capture and the kernel's counters.
func (s *scene) expectPings(flow guest.Flow, out, back string) {
	s.Helper()
	want := out + "; " + back
	routes := func(t guest.Trace) string { return lab.Route(t.Out) + "; " + lab.Route(t.Back) }
	// A router reports a path a moment before its kernel has it.
	s.await("a first ping", want, func() string { return routes(s.ping(guest.Ping{Flow: flow, Count: 1})) })

	const count, size = 100, 1400
	before, err := s.Counters(s.ctx)
	s.must(err)
	trace := s.ping(guest.Ping{Flow: flow, Count: count, Size: size, Interval: 5 * time.Millisecond})
	after, err := s.Counters(s.ctx)
	s.must(err)

	hops := slices.Concat(trace.Out, trace.Back)
	short := slices.ContainsFunc(hops, func(h guest.Hop) bool { return h.Packets != count })
	if trace.Received != count || routes(trace) != want || short {
		s.Fatalf("all %d pings should go by %s: %+v", count, want, trace)
	}
	for arc := range after {
		hop := arc.From + " > " + arc.To
		// Headers and IS-IS add much less than the size of the series.
		crossings := int(after[arc].Bytes-before[arc].Bytes) / (count * size)
		if crossings != strings.Count(want, hop) {
			s.Errorf("the counter of %s went from %+v to %+v, for pings by %s", hop, before[arc], after[arc], want)
		}
	}
	s.Logf("%d of %d pings went by %s, leaving with the labels %v", trace.Received, count, want, trace.Out[0].Labels)
}

// cut shuts a link, which is back in use once the test has ended.
func (s *scene) cut(link string) {
	s.Helper()
	s.must(s.Cut(s.ctx, link))
	s.Cleanup(func() {
		s.must(s.Mend(s.ctx, link))
		s.awaitDown("")
	})
}

// awaitDown waits until the Topology's status names exactly the given links as down.
func (s *scene) awaitDown(links string) {
	s.Helper()
	s.await("the links that are down", links, func() string { return strings.Join(s.topology().Status.Discovery.DownLinks, " ") })
}
