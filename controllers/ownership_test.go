package controllers_test

import (
	"context"
	"net"
	"net/http"
	"net/netip"
	"sync/atomic"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/controllers"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// A shard that wakes from a pause hears from a router before its watches have caught up.
func TestAShardThatHasLostItsTopologyProgramsNoRouter(t *testing.T) {
	r := newRig(t)
	r.stop()
	listener, err := net.Listen("tcp", "127.0.5.100:0")
	r.must(err)
	r.must(listener.Close())
	pce, ingress := listener.Addr().String(), netip.MustParseAddr("127.0.5.1")

	var lagging atomic.Bool
	cfg := rest.CopyConfig(cluster.ControllerConfig)
	cfg.Wrap(func(next http.RoundTripper) http.RoundTripper {
		return roundTripper(func(req *http.Request) (*http.Response, error) {
			response, err := next.RoundTrip(req)
			if err == nil && req.URL.Query().Has("watch") {
				response.Body = muted{response.Body, &lagging}
			}
			return response, err
		})
	})
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() {
		done <- controllers.Run(ctx, cfg, controllers.Options{Selector: labels.SelectorFromSet(labels.Set{"rig": r.name}), PCEP: controllers.PCEPOptions{Address: pce}})
	}()
	r.stop = func() { cancel(); r.must(<-done) }

	topology := &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: r.name, Labels: map[string]string{"rig": r.name}}, Spec: v1alpha1.TopologySpec{
		Nodes:   []v1alpha1.Node{{Name: "a", RouterID: ingress.String()}, {Name: "b", RouterID: "10.0.0.2"}},
		Links:   []v1alpha1.Link{{Name: "x", From: "a", To: "b", Capacity: "10G", ForwardSID: 24000}},
		Routing: v1alpha1.Routing{Admission: v1alpha1.AdmissionCapacity},
	}}
	r.must(cluster.Client.Create(t.Context(), topology))
	r.request(r.name, "lsp", "1G")
	router := &pcctest.Router{Address: ingress, Offer: pcctest.SR}
	disconnect := router.Connect(t, pce)
	r.awaitStill("the LSP", func() bool { return len(router.LSPs()) == 1 })
	disconnect()
	obj := &v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{Namespace: r.name, Name: "lsp"}}
	r.awaitStill("the end of the session", func() bool {
		r.refresh(obj)
		return len(obj.Status.Conditions) == 2 && obj.Status.Conditions[1].Reason == v1alpha1.ReasonNoSession
	})

	lagging.Store(true)
	r.must(cluster.Client.Patch(t.Context(), topology, client.RawPatch(types.MergePatchType, []byte(`{"metadata": {"labels": {"rig": "another"}}}`))))
	r.must(cluster.Client.Delete(t.Context(), obj))
	c := pcctest.Dial(t, ingress, pce)
	c.Open(pcctest.SR)
	c.Sync() // without the LSP, which the other shard has removed
	c.Expect(wire.Close{Reason: wire.CloseUnexplained})
}
