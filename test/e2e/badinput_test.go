package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// planFile runs plan on a file, and returns all that it printed.
func planFile(t *testing.T, manifests string, args ...string) (output string, code int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mistake.yaml")
	must(t, os.WriteFile(path, []byte(manifests), 0o600))
	stdout, stderr, code := trunkline(t, "", append([]string{"plan", "-f", path}, args...)...)
	return stdout + stderr, code
}

func TestTheAPIServerAndPlanRefuseAlike(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	link := func(fields string) string {
		return s.topology(nodes + ", links: [{name: ab, from: a, " + fields + "}]")
	}
	request := func(fields string) string { return s.request(s.name, "ingress: a, "+fields) }
	for _, c := range []struct{ name, manifest, field, cause string }{
		{"misspelt field", request("egress: b, bandwidth: 1G, maxDealy: 1ms"), "spec.maxDealy", "unknown field"},
		{"missing field", request("egress: b"), "spec.bandwidth", "Required value"},
		{"bytes", request("egress: b, bandwidth: 10GB"), "spec.bandwidth", "is in bytes"},
		{"no bandwidth", request("egress: b, bandwidth: 0G"), "spec.bandwidth", "more than 0"},
		{"negative bandwidth", request("egress: b, bandwidth: -5"), "spec.bandwidth", "from 0 to 1P"},
		{"absurd bandwidth", request("egress: b, bandwidth: 9000000000000000"), "spec.bandwidth", "from 0 to 1P"},
		{"delay with no unit", request(`egress: b, bandwidth: 1G, maxDelay: "10"`), "spec.maxDelay", "with a unit"},
		{"request to itself", request("egress: a, bandwidth: 1G"), "spec.egress", "must differ"},
		{"priority out of range", request("egress: b, bandwidth: 1G, setupPriority: 8"), "spec.setupPriority", "less than or equal to 7"},
		{"weak hold", request("egress: b, bandwidth: 1G, setupPriority: 2, holdPriority: 5"), "spec.holdPriority", "weaker"},
		{"waypoint twice", request("egress: b, bandwidth: 1G, via: [c, c]"), "spec.via", "twice"},
		{"waypoint at an end", request("egress: b, bandwidth: 1G, via: [b]"), "spec.via", "ingress or the egress"},
		{"too few hops for the waypoints", request("egress: b, bandwidth: 1G, via: [c], maxHops: 1"), "spec.maxHops", "nodes in via"},
		{"protected and split", request("egress: b, bandwidth: 1G, maxPaths: 2, protection: Link"), "spec.maxPaths", "protection"},
		{"negative capacity", link("to: b, capacity: -10G"), "spec.links[0].capacity", "not negative"},
		{"negative delay", link("to: b, capacity: 1G, delay: -1ms"), "spec.links[0].delay", "not negative"},
		{"link to itself", link("to: a, capacity: 1G"), "spec.links[0].to", "must differ"},
		{"duplicate link", link("to: b, capacity: 1G}, {name: ab, from: a, to: c, capacity: 1G"), "spec.links[1]", "Duplicate value"},
		{"duplicate node", s.topology("nodes: [{name: a}, {name: a}]"), "spec.nodes[1]", "Duplicate value"},
		{"off the globe", s.topology("nodes: [{name: a, latitude: 91, longitude: 0}]"), "spec.nodes[0].latitude", "less than or equal to 90"},
		{"unknown algorithm", s.topology(nodes + ", routing: {algorithm: Fastest}"), "spec.routing.algorithm", "MIRA"},
		{"negative class", s.profile("{ingress: a, egress: b, bandwidth: -1G}"), "spec.classes[0].bandwidth", "not negative"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			_, err := cluster.KubectlWithInput(t.Context(), c.manifest, "create", "--dry-run=server", "-f", "-")
			if err == nil {
				t.Fatal("the API server accepted it")
			}
			wantWords(t, "kubectl", err.Error(), c.field, c.cause)

			output, code := planFile(t, c.manifest)
			if code != 1 {
				t.Errorf("plan exited with %d, want 1", code)
			}
			wantWords(t, "plan", output, "mistake.yaml", s.name, c.field, c.cause)
		})
	}
}

func TestARequestCannotChangeTopology(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.request("r", "ingress: a, egress: b, bandwidth: 1G"))
	_, err := cluster.Kubectl(t.Context(), "patch", "-n", s.name, "lsp/r", "--type=merge", "-p", `{"spec": {"topology": "other"}}`)
	if err == nil {
		t.Fatal("the API server accepted it")
	}
	wantWords(t, "kubectl", err.Error(), "spec.topology", "immutable")
}

// These mistakes pass the schema.
func TestConditionsAndPlanNameTheSameFault(t *testing.T) {
	t.Parallel()
	const class = "{ingress: a, egress: b, bandwidth: 1G}"
	link := func(fields string) string { return nodes + ", links: [{name: ab, from: a, " + fields + "}]" }
	for _, c := range []struct {
		name string
		// One of these three has the mistake.
		topology, classes, request string
		reason                     string
		words                      []string
	}{
		{name: "link to an unknown node", topology: link("to: nowhere, capacity: 1G"), reason: "InvalidSpec", words: []string{"spec.links[0].to", "nowhere"}},
		{name: "absurd capacity", topology: link("to: b, capacity: 5000P"), reason: "InvalidSpec", words: []string{"spec.links[0].capacity", "1P"}},
		{name: "absurd delay", topology: link("to: b, capacity: 1G, delay: 99999999999999999999d"), reason: "InvalidSpec", words: []string{"spec.links[0].delay", "at most"}},
		{name: "class at an unknown node", classes: class + ", {ingress: a, egress: nowhere, bandwidth: 1G}", reason: "InvalidSpec", words: []string{"spec.classes[1].egress", "nowhere"}},
		{name: "duplicate class", classes: class + ", {ingress: a, egress: b, name: default, bandwidth: 2G}", reason: "InvalidSpec", words: []string{"spec.classes[1]", "default"}},
		{name: "minimum above bandwidth", classes: class + ", {ingress: b, egress: a, bandwidth: 1G, minimum: 2G}", reason: "InvalidSpec", words: []string{"spec.classes[1].minimum"}},
		{name: "request to an unknown node", request: "egress: nowhere, bandwidth: 1G", reason: "UnknownNode", words: []string{"spec.egress", "nowhere"}},
		{name: "absurd request", request: "egress: b, bandwidth: 5000P", reason: "InvalidSpec", words: []string{"spec.bandwidth", "1P"}},
		{name: "part of a bit", request: `egress: b, bandwidth: "0.5"`, reason: "InvalidSpec", words: []string{"spec.bandwidth", "whole number"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			topology, profile := s.topology(oneLink), s.profile(class)
			good := s.request("good", "ingress: a, egress: b, bandwidth: 1G")
			var manifests, mended, object string
			var conditions func() []metav1.Condition
			switch {
			case c.topology != "":
				manifests, mended, object = s.topology(c.topology)+profile, topology, s.name
				conditions = func() []metav1.Condition { return s.getTopology().Status.Conditions }
			case c.classes != "":
				manifests, mended, object = topology+s.profile(c.classes), profile, s.name
				conditions = func() []metav1.Condition { return s.getProfile().Status.Conditions }
			default:
				manifests, object = topology+profile+s.request("faulty", "ingress: a, "+c.request), "faulty"
				mended = s.request("faulty", "ingress: a, egress: b, bandwidth: 1G")
				conditions = func() []metav1.Condition { return s.getRequest("faulty").Status.Conditions }
			}
			s.apply(manifests, good)
			s.await("the reason", c.reason, func() string { return ready(conditions()).Reason })
			wantWords(t, "the Ready condition", ready(conditions()).Message, c.words...)
			if !meta.IsStatusConditionTrue(conditions(), v1alpha1.ConditionStalled) {
				t.Errorf("not Stalled: %+v", conditions())
			}
			if c.topology != "" {
				s.awaitRequest("good", "TopologyInvalid")
			} else {
				s.awaitRequest("good", "Bound ab")
			}

			output, code := planFile(t, manifests+good)
			if code != 1 {
				t.Errorf("plan exited with %d, want 1", code)
			}
			wantWords(t, "plan", output, append(c.words, "mistake.yaml", object)...)

			s.apply(mended)
			s.await("Ready", "True", func() string { return string(ready(conditions()).Status) })
			if meta.FindStatusCondition(conditions(), v1alpha1.ConditionStalled) != nil {
				t.Errorf("still Stalled: %+v", conditions())
			}
			s.awaitRequest("good", "Bound ab")
		})
	}
}

func TestAPendingRequestSaysWhy(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	manifests := s.topology(oneLink) + s.profile("{ingress: a, egress: b, name: gold, bandwidth: 8G}")
	want := map[string]string{}
	for reason, spec := range map[string]string{
		"InsufficientCapacity": "egress: b, bandwidth: 11G",
		"ProfileExhausted":     "egress: b, bandwidth: 3G",
		"DelayUnreachable":     "egress: b, bandwidth: 1G, maxDelay: 500us",
		"NoRoute":              "egress: c, bandwidth: 1G",
		"ClassNotFound":        "egress: b, bandwidth: 1G, class: silver",
		"NoDisjointPath":       "egress: b, bandwidth: 1G, protection: Link",
	} {
		name := strings.ToLower(reason)
		manifests += s.request(name, "ingress: a, "+spec)
		want[name] = reason
	}
	s.apply(manifests)
	planned := plan(t, manifests)
	wantOutcomes(t, outcomes(planned), want)
	for _, r := range planned {
		got := ready(s.awaitRequest(r.Name, want[r.Name]).Status.Conditions).Message
		if offline := ready(r.Status.Conditions).Message; got == "" || got != offline {
			t.Errorf("%s: the controller says %q, and plan %q", r.Name, got, offline)
		}
	}
}
