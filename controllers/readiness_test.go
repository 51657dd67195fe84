package controllers_test

import (
	"context"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/rest"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/controllers"
)

// Here the watches and the readiness check's own lists work. Only the take-over's list fails.
func TestAFailedTakeOverListShowsInReadiness(t *testing.T) {
	r := newRig(t)
	r.stop()
	var answer atomic.Int32 // to a list with a field selector
	answer.Store(http.StatusInternalServerError)
	cfg := rest.CopyConfig(cluster.ControllerConfig)
	cfg.Wrap(func(next http.RoundTripper) http.RoundTripper {
		return roundTripper(func(req *http.Request) (*http.Response, error) {
			if strings.HasPrefix(req.URL.Query().Get("fieldSelector"), "spec.topology") {
				return &http.Response{StatusCode: int(answer.Load()), Body: http.NoBody, Request: req}, nil
			}
			return next.RoundTrip(req)
		})
	})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	r.must(err)
	probes := listener.Addr().String()
	r.must(listener.Close())
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() {
		done <- controllers.Run(ctx, cfg, controllers.Options{Clock: r, ProbeAddress: probes, Selector: labels.SelectorFromSet(labels.Set{"rig": r.name})})
	}()
	r.stop = func() { cancel(); r.must(<-done) }
	readiness := func(want int) func() bool {
		return func() bool {
			response, err := http.Get("http://" + probes + "/readyz/list")
			return err == nil && response.Body.Close() == nil && response.StatusCode == want
		}
	}

	r.topology(r.name, v1alpha1.Routing{})
	r.request(r.name+"-elsewhere", "foreign", "1G")
	r.request(r.name, "own", "1G")
	r.await("the controller to be not ready", readiness(http.StatusInternalServerError))

	// This is how Kubernetes 1.30 answers. The controller then picks its requests out itself.
	answer.Store(http.StatusBadRequest)
	r.awaitTotals(1, 0)
	r.await("the controller to be ready", readiness(http.StatusOK))
}
