package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"k8s.io/client-go/tools/clientcmd"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

func TestTheControllerRepairsAsPlanLivePredicts(t *testing.T) {
	schemes := []string{"Capacity/MinHop", "Capacity/MIRA", "Capacity/M-MDWCRA"}
	var scenes []scene
	whileStopped(t, func() { scenes = overloaded(t, schemes...) })
	for i, s := range scenes {
		t.Run(schemes[i], func(t *testing.T) {
			s.t = t
			for _, link := range []string{"par-fra", "fra-zrh"} {
				before := outcomes(s.rest())
				topology := s.getTopology()
				at := slices.IndexFunc(topology.Spec.Links, func(l v1alpha1.Link) bool { return l.Name == link })
				topology.Spec.Links[at].State = v1alpha1.StateDown
				spec, err := json.Marshal(topology.Spec)
				must(t, err)
				change := s.topology(string(spec[1 : len(spec)-1]))

				stdout, stderr, code := trunkline(t, change, "plan", "-f", "-", "--live", "--kubeconfig", cluster.Kubeconfig, "-o", "json")
				if code != 0 || strings.Contains(stderr, "On "+s.name+" ") {
					t.Fatalf("plan exited with %d: %s", code, stderr)
				}
				var list v1alpha1.LSPRequestList
				must(t, json.Unmarshal([]byte(stdout), &list))
				predicted := outcomes(slices.DeleteFunc(list.Items, func(r v1alpha1.LSPRequest) bool { return r.Namespace != s.name }))
				if maps.Equal(predicted, before) {
					t.Fatalf("the failure of %s changes nothing, so it tests nothing", link)
				}
				if s.getTopology().Generation != topology.Generation {
					t.Fatal("plan wrote to the cluster")
				}

				s.editTopology("add", fmt.Sprintf("/spec/links/%d/state", at), "Down")
				wantOutcomes(t, outcomes(s.rest()), predicted)
			}
		})
	}
}

func TestReviewCommandsReadTheCluster(t *testing.T) {
	s := newScene(t)
	kubectl(t, "", "label", "namespace", s.name, "team=red")
	s.apply(s.topology(triangle+byCapacity+", namespaceSelector: {matchLabels: {team: red}}"),
		s.request("one", "ingress: a, egress: b, bandwidth: 8G, holdingTime: 1h"))
	s.rest()
	for line, want := range map[string][]string{
		"plan -f -":                            {s.name + "/two", "a > c > b", "On " + s.name + " the controller may differ"},
		"report --topology " + s.name:          {"As recorded", `"held":8000000000`},
		"explain one -n " + s.name:             {"It holds 8G", "Most bandwidth accepted now: 10G"},
		"whatif --node b --topology " + s.name: {"lost in 1 of 1", s.name + "/one"},
	} {
		stdout, stderr, code := trunkline(t, s.request("two", "ingress: a, egress: b, bandwidth: 8G"), append(strings.Fields(line), "--kubeconfig", cluster.Kubeconfig)...)
		if code != 0 {
			t.Errorf("%s exited with %d: %s", line, code, stderr)
		}
		wantWords(t, line, stdout, want...)
	}
}

func TestPlanLiveNeedsOnlyToListTheThreeKinds(t *testing.T) {
	s := newScene(t)
	config, err := clientcmd.LoadFromFile(cluster.Kubeconfig)
	must(t, err)
	for _, user := range config.AuthInfos {
		user.Impersonate = s.name
	}
	path := filepath.Join(t.TempDir(), "kubeconfig")
	must(t, clientcmd.WriteToFile(*config, path))
	change := s.topology(triangle + byCapacity + ", namespaceSelector: {matchLabels: {team: red}}")

	_, stderr, _ := trunkline(t, change, "plan", "-f", "-", "--kubeconfig", path)
	wantWords(t, "plan with no rights", stderr, "error: listing the cluster's topologies", "forbidden")
	kubectl(t, "", "create", "clusterrole", s.name, "--verb=list", "--resource=topologies,trafficprofiles,lsprequests")
	kubectl(t, "", "create", "clusterrolebinding", s.name, "--clusterrole", s.name, "--user", s.name)
	s.await("plan's exit code", "0", func() string {
		var code int
		_, stderr, code = trunkline(t, change, "plan", "-f", "-", "--kubeconfig", path)
		return fmt.Sprint(code)
	})
	wantWords(t, "plan with no right to namespaces", stderr, "only the labels in the files count")
}
