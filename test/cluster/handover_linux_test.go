package cluster

import (
	"fmt"
	"testing"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// ingress is the node of the samples that the router plays.
const ingress = "lon"

func TestNoLSPMovesWhenThePodsAreReplaced(t *testing.T) {
	s := newScene(t)
	s.install()
	s.awaitReplicas("trunkline:v1")
	leader := s.awaitLeader("")
	s.checkMetrics(leader)
	s.checkStrangersAreKeptOut(leader)

	s.applySamples()
	router := s.startRouter()
	s.awaitProgrammed(router)
	checkNoneMoved := s.watchPaths()
	keepsItsPaths, err := router.keepsItsPaths()
	must(t, err)
	s.invariants = append(s.invariants, keepsItsPaths)

	s.note("deleting the leader's Pod")
	must(t, s.Client.Delete(t.Context(), &leader))
	leader = s.awaitLeader(leader.Name)
	s.request("after-deletion")
	s.awaitProgrammed(router)
	s.awaitReplicas("trunkline:v1")

	s.note("upgrading the chart")
	s.helm("upgrade", "trunkline", chart, "--reset-then-reuse-values", "--set", "image.tag=v2")
	s.awaitReplicas("trunkline:v2")
	s.awaitLeader(leader.Name)
	s.request("after-upgrade")
	s.awaitProgrammed(router)
	checkNoneMoved("after-upgrade")
}

// applySamples also gives the nodes the addresses and labels that PCEP needs.
func (s *scene) applySamples() {
	s.kubectl("apply", "-f", "config/samples")
	var topology v1alpha1.Topology
	must(s.t, s.Client.Get(s.t.Context(), client.ObjectKey{Name: "backbone"}, &topology))
	patch := client.MergeFrom(topology.DeepCopy())
	for i := range topology.Spec.Nodes {
		node := &topology.Spec.Nodes[i]
		node.RouterID, node.NodeSID = fmt.Sprint("10.0.0.", 10+i), v1alpha1.Label(16001+i)
		if node.Name == ingress {
			node.RouterID = routerAddress
		}
	}
	must(s.t, s.Client.Patch(s.t.Context(), &topology, patch))
	_, err := s.AwaitRest(s.t.Context(), topology.Name)
	must(s.t, err)
}

// request asks for one more LSP from the router. It can get there only by a session with the present leader.
func (s *scene) request(name string) {
	_, err := s.KubectlWithInput(s.t.Context(), fmt.Sprintf(`
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: %s}
spec: {topology: backbone, ingress: %s, egress: par, bandwidth: 1M}`, name, ingress), "create", "-f", "-")
	must(s.t, err)
}

func (s *scene) requests() *v1alpha1.LSPRequestList {
	requests := &v1alpha1.LSPRequestList{}
	must(s.t, s.Client.List(s.t.Context(), requests))
	return requests
}

// awaitProgrammed waits until every request is bound, and the router and the statuses agree that it has its own.
func (s *scene) awaitProgrammed(router router) {
	s.t.Helper()
	s.await("all requests are bound, and the router has its LSPs", func() error {
		colors, err := router.colors()
		if err != nil {
			return err
		}
		own := 0
		for _, r := range s.requests().Items {
			if r.Status.Phase != v1alpha1.PhaseBound {
				return fmt.Errorf("%s is not bound: %v", r.Name, r.Status.Conditions)
			}
			if r.Spec.Ingress != ingress {
				continue
			}
			own++
			if !colors[r.Status.Color] || !meta.IsStatusConditionTrue(r.Status.Conditions, v1alpha1.ConditionProgrammed) {
				return fmt.Errorf("the router has the colors %v, and %s has %d with %v", colors, r.Name, r.Status.Color, r.Status.Conditions)
			}
		}
		if own == 0 || own != len(colors) {
			return fmt.Errorf("the router has %d policies for %d requests", len(colors), own)
		}
		return nil
	})
}

func binding(r *v1alpha1.LSPRequest) string {
	text := fmt.Sprint(r.Status.Phase, " with the color ", r.Status.Color)
	for _, path := range []*v1alpha1.Path{r.Status.Path, r.Status.BackupPath} {
		if path != nil {
			text += fmt.Sprint(" ", path.Links)
		}
	}
	return text
}

// watchPaths notes the bindings. Its result checks every revision of them since, until the request named last is bound.
func (s *scene) watchPaths() func(last string) {
	requests := s.requests()
	bindings := map[string]string{}
	for _, r := range requests.Items {
		bindings[r.Name] = binding(&r)
	}
	since := &client.ListOptions{Raw: &metav1.ListOptions{ResourceVersion: requests.ResourceVersion}}
	revisions, err := s.Client.Watch(s.t.Context(), &v1alpha1.LSPRequestList{}, since)
	must(s.t, err)
	return func(last string) {
		defer revisions.Stop()
		for event := range revisions.ResultChan() {
			r, isRequest := event.Object.(*v1alpha1.LSPRequest)
			if !isRequest || event.Type == watch.Deleted {
				s.t.Fatalf("the watch gave %v", event)
			}
			if was, known := bindings[r.Name]; known && binding(r) != was {
				s.t.Errorf("%s was %s, and became %s", r.Name, was, binding(r))
			}
			if r.Name == last && r.Status.Phase == v1alpha1.PhaseBound {
				s.note(fmt.Sprintf("checked every revision of %d LSPs", len(bindings)))
				return
			}
		}
		s.t.Fatal("the watch ended early")
	}
}
