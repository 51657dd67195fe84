package browser

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/input"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

const (
	gridWidth, gridHeight = 40, 25
	largeRequests         = 50_000
)

// largeNetwork is a grid of 1,000 nodes without coordinates, and requests between random nodes, all planned.
func largeNetwork(b *testing.B) *manifest.Set {
	t := &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: "grid"}}
	t.Spec.Routing.Admission, t.Spec.Routing.Algorithm = v1alpha1.AdmissionCapacity, "MinHop"
	node := func(n int) string { return fmt.Sprintf("n%d", n) }
	link := func(from, to int) {
		t.Spec.Links = append(t.Spec.Links, v1alpha1.Link{Name: node(from) + "-" + node(to), From: node(from), To: node(to), Capacity: "100G", Delay: "1ms"})
	}
	for n := range gridWidth * gridHeight {
		t.Spec.Nodes = append(t.Spec.Nodes, v1alpha1.Node{Name: node(n)})
		if n%gridWidth > 0 {
			link(n-1, n)
		}
		if n >= gridWidth {
			link(n-gridWidth, n)
		}
	}
	set, random, nodes := &manifest.Set{Topologies: []*v1alpha1.Topology{t}}, rand.New(rand.NewPCG(1, 1)), len(t.Spec.Nodes)
	for i := range largeRequests {
		from := random.IntN(nodes)
		set.Requests = append(set.Requests, &v1alpha1.LSPRequest{
			ObjectMeta: metav1.ObjectMeta{Namespace: "default", Name: fmt.Sprintf("r%05d", i)},
			Spec:       v1alpha1.LSPRequestSpec{Topology: t.Name, Ingress: node(from), Egress: node((from + 1 + random.IntN(nodes-1)) % nodes), Bandwidth: "100M"},
		})
	}
	_, err := domain.Plan(b.Context(), set)
	must(b, err)
	return set
}

// load stores the set. The first request goes through the API server, and the others go straight
// into etcd with its metadata, which saves several minutes.
func (l lab) load(b *testing.B, set *manifest.Set) {
	first := set.Requests[0].DeepCopy()
	must(b, l.Client.Create(b.Context(), set.Topologies[0]))
	must(b, l.Client.Create(b.Context(), first))
	first.Status = set.Requests[0].Status
	must(b, l.Client.Status().Update(b.Context(), first, client.FieldOwner(convert.FieldManager)))
	for batch := range slices.Chunk(set.Requests[1:], 128) {
		var puts []any
		for _, r := range batch {
			r.APIVersion, r.Kind = v1alpha1.GroupVersion.String(), v1alpha1.KindLSPRequest
			r.UID, r.CreationTimestamp, r.ManagedFields = types.UID(r.Name), first.CreationTimestamp, first.ManagedFields
			value, err := json.Marshal(r)
			must(b, err)
			key := []byte("/registry/te.trunkline.dev/lsprequests/default/" + r.Name)
			puts = append(puts, map[string]any{"request_put": map[string][]byte{"key": key, "value": value}})
		}
		body, err := json.Marshal(map[string]any{"success": puts})
		must(b, err)
		response, err := http.Post(l.EtcdURL()+"/v3/kv/txn", "application/json", bytes.NewReader(body))
		must(b, err)
		must(b, response.Body.Close())
		if response.StatusCode != http.StatusOK {
			b.Fatal(response.Status)
		}
	}
	// Version 0 is answered from the API server's cache, which has to catch up.
	for l.Client.Get(b.Context(), client.ObjectKeyFromObject(set.Requests[largeRequests-1]), &v1alpha1.LSPRequest{},
		&client.GetOptions{Raw: &metav1.GetOptions{ResourceVersion: "0"}}) != nil {
		time.Sleep(time.Second)
	}
}

// painted waits until an expression is true in the page, and a frame has then been drawn.
func (p tab) painted(expression string) {
	p.MustEval(`() => new Promise((done) => {
		const look = () => ((` + expression + `) ? requestAnimationFrame(() => done()) : requestAnimationFrame(look));
		look();
	})`)
}

// BenchmarkLargeNetwork gives the figures of docs/performance.md. Run it with `make bench-ui`.
func BenchmarkLargeNetwork(b *testing.B) {
	l := startLab(b)
	set := largeNetwork(b)
	l.load(b, set)
	timed := func(work func()) float64 {
		began := time.Now()
		work()
		return float64(time.Since(began).Milliseconds())
	}
	const drawn, complete = `document.querySelector(".node")`, `totals.textContent.includes("50,000bound")`

	p, began := blank(b, "http://127.0.0.1:"), time.Now()
	address := l.asPlugin(b, l.Kubeconfig)
	p.MustNavigate(address).MustWaitLoad()
	p.painted(drawn)
	b.ReportMetric(float64(time.Since(began).Milliseconds()), "ms/start-to-map")
	p.painted(complete)
	b.ReportMetric(float64(time.Since(began).Milliseconds()), "ms/start-to-all")
	b.ReportMetric(timed(func() {
		p.MustReload().MustWaitLoad()
		p.painted(complete)
	}), "ms/open-page")
	p.picture("large")

	var changes []float64
	for i := range 9 {
		must(b, l.Client.Delete(b.Context(), set.Requests[i]))
		changes = append(changes, timed(func() { p.painted(fmt.Sprintf(`totals.textContent.includes("49,%dbound")`, 999-i)) }))
		time.Sleep(300 * time.Millisecond)
	}
	slices.Sort(changes)
	b.ReportMetric(changes[len(changes)/2], "ms/change")
	b.ReportMetric(changes[len(changes)-1], "ms/slowest-change")
	down := client.RawPatch(types.JSONPatchType, []byte(`[{"op":"add","path":"/spec/links/0/state","value":"Down"}]`))
	must(b, l.Client.Patch(b.Context(), set.Topologies[0], down))
	b.ReportMetric(timed(func() { p.painted(`document.querySelector("#marks .Down")`) }), "ms/link-down")

	p.MustElement("#map").MustFocus()
	b.ReportMetric(p.MustEval(`async () => {
		const began = performance.now(), frames = 120;
		for (let i = 0; i < frames; i++) {
			map.dispatchEvent(new KeyboardEvent("keydown", { key: i % 8 < 4 ? "ArrowLeft" : "ArrowRight" }));
			await new Promise(requestAnimationFrame);
		}
		return frames * 1000 / (performance.now() - began);
	}`).Num(), "frames/s-panning")
	p.Keyboard.MustType(input.Slash)
	b.ReportMetric(timed(func() {
		p.MustInsertText("n499-n500")
		p.painted(`!tabs.textContent.includes("49,991")`)
	}), "ms/search")
	b.ReportMetric(timed(func() {
		p.MustEval(`() => { location.hash = "try=failure&fail.link=n499-n500"; }`)
		p.painted(`document.querySelector("#outcome dl")`)
	}), "ms/try-failure")
	p.picture("large-failure")
	b.ReportMetric(0, "ns/op")
}
