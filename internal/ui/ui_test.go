package ui

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/report"
	"github.com/trunkline-te/trunkline/internal/review"
)

func TestMain(m *testing.M) {
	networktest.Seed(50)
	os.Exit(m.Run())
}

const triangle = `
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: net}
spec:
  routing: {admission: Capacity, algorithm: MinHop}
  nodes: [{name: a}, {name: b}, {name: c}]
  links:
    - {name: ab, from: a, to: b, capacity: 10G}
    - {name: ac, from: a, to: c, capacity: 10G}
    - {name: cb, from: c, to: b, capacity: 10G}
`

// scene is some objects that a test edits, and a Server that is shown each planned version of them.
type scene struct {
	*Server
	t   rapid.TB
	set *manifest.Set
}

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newScene(t rapid.TB) *scene {
	set, err := manifest.Read([]string{"-"}, strings.NewReader(triangle))
	must(t, err)
	server, err := NewServer(NewStore(), Options{Explain: func(x *review.Explanation) []Paragraph { return []Paragraph{{Text: x.Name}} }})
	must(t, err)
	s := &scene{server, t, set}
	s.show()
	return s
}

func (s *scene) show() {
	_, err := domain.Plan(context.Background(), s.set)
	must(s.t, err)
	s.store.Show(review.Snapshot(s.set), Source{})
}

func (s *scene) add(name string, bandwidth v1alpha1.Bandwidth) {
	r := &v1alpha1.LSPRequest{Spec: v1alpha1.LSPRequestSpec{Topology: "net", Ingress: "a", Egress: "b", Bandwidth: bandwidth}}
	r.Namespace, r.Name = "default", name
	s.set.Requests = append(s.set.Requests, r)
	s.show()
}

func (s *scene) edit(change func(*v1alpha1.TopologySpec)) {
	t := s.set.Topologies[0].DeepCopy()
	change(&t.Spec)
	t.Generation++
	s.set.Topologies[0] = t
	s.show()
}

func (s *scene) setLink(i int, state v1alpha1.State) {
	s.edit(func(spec *v1alpha1.TopologySpec) { spec.Links[i].State = state })
}

func (s *scene) ask(path, body string, answer any) {
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "http://127.0.0.1:8470/api/"+path+"?topology=net", strings.NewReader(body)))
	must(s.t, json.Unmarshal(w.Body.Bytes(), answer))
}

func TestOnlyTheOwnPageIsAnswered(t *testing.T) {
	s := newScene(t)
	for _, c := range []struct {
		host, origin, site, path string
		want                     int
	}{
		{"127.0.0.1:8470", "", "", "/", http.StatusOK},
		{"LOCALHOST:9000", "http://localhost:9000", "same-origin", "/", http.StatusOK},
		{"[::1]:8470", "", "cross-site", "/", http.StatusOK},
		{"example.com:8470", "", "", "/", http.StatusForbidden},
		{"127.0.0.1.example.com", "", "", "/api/watch", http.StatusForbidden},
		{"localhost.example.com", "", "", "/", http.StatusForbidden},
		{"", "", "", "/", http.StatusForbidden},
		{"127.0.0.1:8470", "http://example.com", "", "/", http.StatusForbidden},
		{"127.0.0.1:8470", "http://127.0.0.1:3000", "", "/api/watch", http.StatusForbidden},
		{"127.0.0.1:8470", "null", "", "/api/watch", http.StatusForbidden},
		{"127.0.0.1:8470", "", "cross-site", "/api/watch", http.StatusForbidden},
		{"127.0.0.1:8470", "", "", "/elsewhere", http.StatusNotFound},
	} {
		r, w := httptest.NewRequest(http.MethodGet, c.path, nil), httptest.NewRecorder()
		r.Host, r.Header = c.host, http.Header{"Origin": {c.origin}, "Sec-Fetch-Site": {c.site}}
		s.ServeHTTP(w, r)
		if w.Code != c.want {
			t.Errorf("%+v: got %d", c, w.Code)
		}
	}
}

func TestTheTimelineTellsWhatHappened(t *testing.T) {
	s := newScene(t)
	s.add("small", "6G")
	s.add("huge", "11G")
	s.setLink(0, v1alpha1.StateDown)
	s.setLink(1, v1alpha1.StateDown)
	s.setLink(0, v1alpha1.StateUp)
	s.set.Requests = s.set.Requests[1:]
	s.show()
	var told []string
	for _, e := range s.newStream("").next().Events {
		if e.Name != "default/huge" || len(told) < 2 {
			told = append(told, fmt.Sprintf("%s: %s %s, %d legs to %d", e.Group, e.What, e.Name, len(e.Before), len(e.After)))
		}
	}
	want := []string{
		"other: Bound default/small, 0 legs to 1", "refusal: Refused default/huge, 0 legs to 0",
		"failure: Down ab, 0 legs to 0", "move: Moved default/small, 1 legs to 1",
		"failure: Down ac, 0 legs to 0", "failure: Lost default/small, 1 legs to 0",
		"other: Up ab, 0 legs to 0", "move: Restored default/small, 0 legs to 1",
		"other: Deleted default/small, 0 legs to 0",
	}
	if !slices.Equal(told, want) {
		t.Errorf("the timeline is\n%s", strings.Join(told, "\n"))
	}
}

func TestMovesDoNotPushAFailureOutOfTheTimeline(t *testing.T) {
	var line timeline
	line.add([]event{{Kind: "link"}})
	line.add(slices.Repeat([]event{{Kind: "lsp"}}, 2*keptRequestEvents))
	if all := line.since(0); len(all) != 1+keptRequestEvents || all[0].Kind != "link" || len(line.since(line.last-1)) != 1 {
		t.Errorf("%d events are kept, the first of a %s", len(all), all[0].Kind)
	}
}

// A page that has applied every update must hold what a page that opens now is sent.
func TestUpdatesAddUpToTheWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, added := newScene(t), 0
		page, held := s.newStream(""), map[string]report.Request{}
		var drawn *report.Network
		t.Repeat(map[string]func(*rapid.T){
			"add": func(*rapid.T) {
				added++
				s.add(fmt.Sprint("r", added), "4G")
			},
			"delete": func(*rapid.T) {
				s.set.Requests = s.set.Requests[min(1, len(s.set.Requests)):]
				s.show()
			},
			"set a link": func(t *rapid.T) {
				s.setLink(rapid.IntRange(0, 2).Draw(t, "link"), rapid.SampledFrom([]v1alpha1.State{"Up", "Draining", "Down"}).Draw(t, "state"))
			},
			"renumber": func(*rapid.T) { s.edit(func(spec *v1alpha1.TopologySpec) { slices.Reverse(spec.Links) }) },
			"update": func(t *rapid.T) {
				u, fresh, want := page.next(), s.newStream(""), map[string]report.Request{}
				defer fresh.close()
				if u.Whole {
					clear(held)
				}
				if u.Network != nil {
					drawn = u.Network
				}
				maps.DeleteFunc(held, func(key string, _ report.Request) bool { return slices.Contains(u.Removed, key) })
				for _, r := range u.Requests {
					held[r.Key] = r
				}
				whole := fresh.next()
				for _, r := range whole.Requests {
					want[r.Key] = r
				}
				if !reflect.DeepEqual(held, want) || !reflect.DeepEqual(drawn, whole.Network) {
					t.Fatalf("the page holds %+v on %+v, want %+v on %+v", held, drawn, want, whole.Network)
				}
			},
		})
	})
}

func TestAnInvalidTopologyKeepsItsLastMap(t *testing.T) {
	s := newScene(t)
	s.add("r", "1G")
	page := s.newStream("")
	page.next()
	s.edit(func(spec *v1alpha1.TopologySpec) { spec.Links[0].To = "nowhere" })
	if u := page.next(); u.Whole || u.Network != nil || len(u.Alerts) != 1 || !strings.Contains(u.Alerts[0], "nowhere") {
		t.Errorf("the update is %+v", u)
	}
}

func TestTrialsLeaveTheObjectsAlone(t *testing.T) {
	s := newScene(t)
	s.add("a-b", "6G")
	stored := s.store.requests.get("default/a-b").DeepCopy()

	var failure, request outcome
	s.ask("try/failure", `{"links": ["ab"]}`, &failure)
	if !slices.Equal(failure.Before, []float64{6e9, 0, 0, 0, 0, 0}) || !slices.Equal(failure.After, []float64{0, 0, 6e9, 0, 6e9, 0}) ||
		len(failure.Changes) != 1 || failure.Network.Links[0].State != "Down" {
		t.Errorf("the failure gives %+v", failure)
	}
	s.ask("try/request", `{"spec": {"ingress": "a", "egress": "b", "bandwidth": "5G"}}`, &request)
	if r := request.Request; r.Key != "default/a-b-2" || len(r.Legs[0].Arcs) != 2 || !strings.Contains(request.Manifest, "name: a-b-2\n") {
		t.Errorf("the request is %+v, from\n%s", r, request.Manifest)
	}
	if now := s.store.requests.get("default/a-b"); !reflect.DeepEqual(now, stored) || len(s.store.requests.items) != 1 {
		t.Errorf("the store now holds %+v", now)
	}
}

func TestABadQuestionIsToldItsFault(t *testing.T) {
	s := newScene(t)
	s.add("r", "1G")
	for _, c := range [][3]string{
		{"try/failure", `{"nodes": ["d"]}`, `Topology net has no node "d"`},
		{"try/failure", `{"srlgs": [7]}`, "Topology net has no link in SRLG 7"},
		{"try/request", `{}`, "spec: Required value"},
		{"try/request", `{"spec": {"ingress": "a", "egress": "a", "bandwidth": "1G"}}`, "spec.egress: "},
		{"try/request", `{"spec": {"ingress": "a", "egress": "b", "bandwidth": "1G", "maxHops": "few"}}`, "spec.maxHops: "},
		{"try/request", `{"name": "r", "spec": {"ingress": "a", "egress": "b", "bandwidth": "1G"}}`, "default/r exists"},
		{"try/request", `{"name": "My LSP", "spec": {"ingress": "a", "egress": "b", "bandwidth": "1G"}}`, "metadata.name: "},
		{"explain", `{"key": "default/gone"}`, `there is no LSPRequest "gone"`},
	} {
		var answer struct{ Error string }
		s.ask(c[0], c[1], &answer)
		if !strings.HasPrefix(answer.Error, c[2]) {
			t.Errorf("%s: the answer is %q, want %q", c[1], answer.Error, c[2])
		}
	}
}
