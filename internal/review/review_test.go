package review

import (
	"fmt"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// What the commands print of a review is tested with them, in package cli.

func object(kind, name, spec string) string {
	return fmt.Sprintf("---\n{apiVersion: te.trunkline.dev/v1alpha1, kind: %s, metadata: {name: %s}, spec: {%s}}\n", kind, name, spec)
}

// triangle has a slow direct link ab, a quick way through c, and any further links.
func triangle(admission, links string) string {
	return object("Topology", "net", `routing: {algorithm: MinHop, admission: `+admission+`}, nodes: [{name: a}, {name: b}, {name: c}], links: [
  {name: ab, from: a, to: b, capacity: 10G, delay: 9ms}, {name: ac, from: a, to: c, capacity: 10G, delay: 1ms},
  {name: cb, from: c, to: b, capacity: 10G, delay: 1ms}, `+links+"]")
}

func request(name, more string) string {
	return object("LSPRequest", name, "topology: net, ingress: a, egress: b, bandwidth: 1G, "+more)
}

func profile(name, topology string) string {
	return object("TrafficProfile", name, "topology: "+topology+", classes: [{ingress: a, egress: b, name: "+name+", bandwidth: 30G}]")
}

func read(t *testing.T, text string) *manifest.Set {
	t.Helper()
	set, err := manifest.Read([]string{"-"}, strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func planned(t *testing.T, text string) (*manifest.Set, *domain.Domain) {
	t.Helper()
	set := read(t, text)
	domains, err := domain.Plan(t.Context(), set)
	if err != nil {
		t.Fatal(err)
	}
	return set, domains["net"]
}

func TestApplyPrunesOnlyTheTopologiesOfTheFiles(t *testing.T) {
	state := triangle("Capacity", "") + profile("day", "net") + profile("night", "net") + profile("far", "other") + request("one", "")
	for prune, want := range map[bool]string{false: "{0 1 0 2} 3 1", true: "{0 1 2 0} 2 0"} {
		files := read(t, strings.Replace(profile("day", "net"), "30G", "20G", 1))
		applied, err := Apply(files, read(t, state), prune)
		if got := fmt.Sprint(applied, len(files.Profiles), len(files.Requests)); err != nil || got != want {
			t.Errorf("prune %t: got %s, %v; want %s", prune, got, err, want)
		}
		if len(files.Topologies) != 1 || files.Profiles[0].Generation != 2 {
			t.Errorf("prune %t: %d topologies, and the edit has generation %d", prune, len(files.Topologies), files.Profiles[0].Generation)
		}
	}
}

func TestApplyMergesTheLabelsOfNamespaces(t *testing.T) {
	namespace := func(name, labels string) string {
		return fmt.Sprintf("---\n{apiVersion: v1, kind: Namespace, metadata: {name: %s, labels: {%s}}}\n", name, labels)
	}
	files := read(t, namespace("blue", "tier: gold"))
	if _, err := Apply(files, read(t, namespace("blue", "tier: bronze, team: video")+namespace("red", "")), true); err != nil {
		t.Fatal(err)
	}
	if labels := files.Namespaces[0].Labels; len(files.Namespaces) != 2 || labels["tier"] != "gold" || labels["team"] != "video" {
		t.Errorf("got %v", files.Namespaces)
	}
}

func TestAFailureTellsALostBackupFromAChangedOne(t *testing.T) {
	for spare, want := range map[string]string{
		"": "1 [unprotected]",
		"{name: ac2, from: a, to: c, capacity: 10G, delay: 5ms}": "0 [backup changed]",
	} {
		set, _ := planned(t, triangle("Capacity", spare)+request("safe", "protection: Link")+request("hopeless", "maxDelay: 1us"))
		var told string
		impacts, err := WhatIf(t.Context(), set, []Failure{{Links: []string{"ac"}}}, func(done, total int) { told = fmt.Sprint(done, total) })
		if err != nil || len(impacts[0].Changes) != 1 || told != "1 1" {
			t.Fatalf("got %+v, %v, and the progress %q", impacts, err, told)
		}
		if got := fmt.Sprint(impacts[0].Unprotected, impacts[0].Changes[0].Kinds); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if set.Topologies[0].Spec.Links[1].State != "" || set.Requests[0].Status.BackupPath.Links[0] != "ac" {
			t.Error("the trial changed its input")
		}
	}
}

func TestLoadsCountBackups(t *testing.T) {
	set, _ := planned(t, triangle("Capacity", "")+request("safe", "protection: Link")+request("bare", ""))
	loads := Loads(set)
	for link, want := range map[[3]string]int64{{"ab", "a", "b"}: 2e9, {"ab", "b", "a"}: 0, {"ac", "a", "c"}: 1e9, {"cb", "c", "b"}: 1e9} {
		at := Direction{Topology: "net"}
		at.Link, at.From, at.To = link[0], link[1], link[2]
		if got := loads[at]; got.Reserved != want || !got.Exists {
			t.Errorf("%v: got %+v, want %d", link, got, want)
		}
	}
}

func TestExplainNamesTheQuickerPathAndSumsThePrices(t *testing.T) {
	set, d := planned(t, triangle("Capacity", "")+request("one", ""))
	if x := Explain(d, set.Requests[0]); len(x.Rivals) != 1 || x.Rivals[0].Merit != "least delay" || x.LeastDelay != "2ms" || x.Price != nil {
		t.Errorf("got %+v", x.Findings)
	}
	crowded := triangle("Priced", "") + profile("default", "net") + strings.Replace(profile("local", "net"), "egress: b", "egress: c", 1)
	for i := range 18 {
		crowded += request(fmt.Sprint("r", i), "")
	}
	set, d = planned(t, crowded)
	x, sum := Explain(d, set.Requests[17]), 0.0
	for _, link := range x.Path {
		sum += link.Price
	}
	if x.Price == nil || *x.Price != sum || sum <= 0 || x.Worth <= 0 {
		t.Errorf("got %+v", x.Findings)
	}
}

func TestALinkThatOnlyAStatusNamesDoesNotShift(t *testing.T) {
	before, _ := planned(t, triangle("Capacity", "")+request("one", ""))
	before.Requests[0].Status.Path.Links[0] = "gone"
	after, _ := planned(t, triangle("Capacity", "")+request("one", ""))
	if shifts := Shifts(before, after); len(shifts) != 1 || shifts[0].Link != "ab" {
		t.Errorf("got %+v", shifts)
	}
}
