package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// A scene is one test's part of the cluster. Its namespace, its Topology and its
// TrafficProfile all bear its name.
type scene struct {
	t    *testing.T
	name string
}

var scenes atomic.Int32

func newScene(t *testing.T) scene {
	t.Helper()
	s := scene{t, fmt.Sprintf("scene-%d", scenes.Add(1))}
	must(t, cluster.Client.Create(t.Context(), &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: s.name}}))
	return s
}

const (
	header = "---\napiVersion: te.trunkline.dev/v1alpha1\n"

	nodes      = "nodes: [{name: a}, {name: b}, {name: c}]"
	byCapacity = ", routing: {admission: Capacity}"
	oneLink    = nodes + ", links: [{name: ab, from: a, to: b, capacity: 10G, delay: 1ms}]"
	triangle   = nodes + `, links: [
    {name: ab, from: a, to: b, capacity: 10G, delay: 1ms},
    {name: ac, from: a, to: c, capacity: 10G, delay: 5ms},
    {name: cb, from: c, to: b, capacity: 10G, delay: 5ms}]`
	fewestHops = triangle + ", routing: {admission: Capacity, algorithm: MinHop}"
)

// topology, profile and request write a manifest round some fields in YAML's flow style.

func (s scene) topology(spec string) string {
	return fmt.Sprintf("%skind: Topology\nmetadata: {name: %s}\nspec: {%s}\n", header, s.name, spec)
}

func (s scene) profile(classes string) string {
	return fmt.Sprintf("%skind: TrafficProfile\nmetadata: {name: %s}\nspec: {topology: %[2]s, classes: [%s]}\n", header, s.name, classes)
}

func (s scene) request(name, spec string) string {
	return fmt.Sprintf("%skind: LSPRequest\nmetadata: {name: %s, namespace: %s}\nspec: {topology: %[3]s, %s}\n", header, name, s.name, spec)
}

// samples returns the files of config/samples, moved into the scene.
func (s scene) samples() (topology, profile, requests string) {
	s.t.Helper()
	rename := strings.NewReplacer("backbone", s.name, "weekday", s.name, "namespace: default", "namespace: "+s.name)
	read := func(file string) string {
		text, err := os.ReadFile(filepath.Join(cluster.Root, "config", "samples", file))
		must(s.t, err)
		return "---\n" + rename.Replace(string(text))
	}
	return read("1-topology.yaml"), read("2-profile.yaml"), read("3-requests.yaml")
}

// apply is a server-side apply of each document in turn, without the cost of starting kubectl.
func (s scene) apply(manifests ...string) {
	s.t.Helper()
	for document := range strings.SplitSeq(strings.Join(manifests, ""), "---\n") {
		object := &unstructured.Unstructured{}
		must(s.t, yaml.Unmarshal([]byte(document), &object.Object))
		if len(object.Object) > 0 {
			must(s.t, cluster.Client.Apply(s.t.Context(), client.ApplyConfigurationFromUnstructured(object), client.FieldOwner("e2e"), client.ForceOwnership))
		}
	}
}

func (s scene) editTopology(op, path, value string) {
	s.t.Helper()
	patch := fmt.Appendf(nil, `[{"op": %q, "path": %q, "value": %q}]`, op, path, value)
	must(s.t, cluster.Client.Patch(s.t.Context(), s.getTopology(), client.RawPatch(types.JSONPatchType, patch)))
}

func (s scene) delete(object client.Object) {
	s.t.Helper()
	must(s.t, cluster.Client.Delete(s.t.Context(), object))
}

func get[T client.Object](s scene, name string, object T) T {
	s.t.Helper()
	must(s.t, cluster.Client.Get(s.t.Context(), client.ObjectKey{Namespace: s.name, Name: name}, object))
	return object
}

func (s scene) getTopology() *v1alpha1.Topology { return get(s, s.name, &v1alpha1.Topology{}) }
func (s scene) getProfile() *v1alpha1.TrafficProfile {
	return get(s, s.name, &v1alpha1.TrafficProfile{})
}
func (s scene) getRequest(name string) *v1alpha1.LSPRequest {
	return get(s, name, &v1alpha1.LSPRequest{})
}

// rest waits until everything is answered, and audits the result.
func (s scene) rest() []v1alpha1.LSPRequest {
	s.t.Helper()
	requests, err := cluster.AwaitRest(s.t.Context(), s.name)
	must(s.t, err)
	audit(s.t, s.getTopology(), requests)
	return requests
}

// await polls until got returns want. The limit is there for failures only.
func (s scene) await(what, want string, got func() string) {
	s.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		now := got()
		if now == want {
			return
		}
		if time.Now().After(deadline) {
			s.t.Fatalf("%s is %q, want %q", what, now, want)
		}
	}
}

// awaitRequest waits for a request's current spec to have the given outcome.
func (s scene) awaitRequest(name, want string) *v1alpha1.LSPRequest {
	s.t.Helper()
	var r *v1alpha1.LSPRequest
	s.await("request "+name, want, func() string {
		r = s.getRequest(name)
		return outcome(r)
	})
	return r
}

// outcome is the Ready reason and the links, as in "Bound ac cb" or "NoRoute".
func outcome(r *v1alpha1.LSPRequest) string {
	if r.Status.ObservedGeneration != r.Generation {
		return "unanswered"
	}
	words := []string{ready(r.Status.Conditions).Reason}
	if r.Status.Path != nil {
		words = append(words, r.Status.Path.Links...)
	}
	if r.Status.BackupPath != nil {
		words = append(append(words, "backup"), r.Status.BackupPath.Links...)
	}
	return strings.Join(words, " ")
}

func outcomes(requests []v1alpha1.LSPRequest) map[string]string {
	all := map[string]string{}
	for i, r := range requests {
		all[r.Name] = outcome(&requests[i])
	}
	return all
}

func wantOutcomes(t *testing.T, got, want map[string]string) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("got %d requests, want %d", len(got), len(want))
	}
	wrong := 0
	for name := range want {
		if got[name] != want[name] {
			t.Errorf("%s: got %q, want %q", name, got[name], want[name])
			if wrong++; wrong == 10 {
				t.Fatal("and perhaps more")
			}
		}
	}
}

func ready(conditions []metav1.Condition) metav1.Condition {
	if c := meta.FindStatusCondition(conditions, v1alpha1.ConditionReady); c != nil {
		return *c
	}
	return metav1.Condition{}
}

// dump is the scene's objects as kubectl prints them.
func (s scene) dump() string {
	s.t.Helper()
	// Kubernetes 1.30 cannot select by spec.topology, but a scene's objects bear its name.
	return kubectl(s.t, "", "get", "topology,tp", s.name, "--ignore-not-found", "-o", "json") +
		kubectl(s.t, "", "get", "lsp", "-n", s.name, "-o", "json")
}

// plan returns the requests as trunkline plan answers them.
func plan(t *testing.T, manifests string) []v1alpha1.LSPRequest {
	t.Helper()
	stdout, stderr, code := trunkline(t, manifests, "plan", "-f", "-", "-o", "json")
	if code != 0 {
		t.Fatalf("plan exited with %d: %s", code, stderr)
	}
	var list v1alpha1.LSPRequestList
	must(t, json.Unmarshal([]byte(stdout), &list))
	var requests []v1alpha1.LSPRequest
	for _, item := range list.Items {
		if item.Kind == v1alpha1.KindLSPRequest {
			requests = append(requests, item)
		}
	}
	return requests
}
