package chaos

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/rest"
)

// proxy stands between the controllers and the API server, with the controller's
// credentials and so under its RBAC role.
type proxy struct {
	upstream *httputil.ReverseProxy
	// traps hands each of its functions one status write to deal with.
	traps chan http.HandlerFunc
	late  sync.WaitGroup

	leader     atomic.Int32 // the replica that last wrote the lease
	renewals   atomic.Int64
	restarting atomic.Bool // an API server that is starting up refuses anyone
	stalled    atomic.Bool // status writes get no answer, and never land
	refused    atomic.Pointer[string]

	mu         sync.Mutex
	watches    context.Context
	endWatches context.CancelFunc
}

func newProxy(cfg *rest.Config) (*proxy, error) {
	target, err := url.Parse(cfg.Host)
	if err != nil {
		return nil, err
	}
	transport, err := rest.TransportFor(cfg)
	if err != nil {
		return nil, err
	}
	p := &proxy{traps: make(chan http.HandlerFunc, 16)}
	p.watches, p.endWatches = context.WithCancel(context.Background())
	p.upstream = &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(target) },
		Transport: transport,
		ErrorLog:  log.New(io.Discard, "", 0),
		ModifyResponse: func(r *http.Response) error {
			if r.StatusCode == http.StatusForbidden && !p.restarting.Load() {
				p.refused.Store(new(r.Request.Method + " " + r.Request.URL.Path))
			}
			return nil
		},
	}
	return p, nil
}

func (p *proxy) handler(replica int32) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch {
		case strings.HasPrefix(r.URL.Path, "/apis/events.k8s.io/") && r.Method == http.MethodPost:
			// No guarantee rests on an Event, and storing them would only slow the run.
			event, _ := io.ReadAll(r.Body) // If the sender is gone, no one reads the answer.
			w.Header().Set("Content-Type", r.Header.Get("Content-Type"))
			_, _ = w.Write(event)
			return
		case r.URL.Query().Get("watch") == "true":
			ctx, cancel := context.WithCancel(r.Context())
			defer cancel()
			p.mu.Lock()
			defer context.AfterFunc(p.watches, cancel)()
			p.mu.Unlock()
			r = r.WithContext(ctx)
		case strings.Contains(r.URL.Path, "/leases") && r.Method != http.MethodGet:
			defer p.renewals.Add(1)
			p.leader.Store(replica)
		case strings.HasSuffix(r.URL.Path, "/status") && p.stalled.Load():
			for p.stalled.Load() && r.Context().Err() == nil {
				sleep(r.Context(), 10*time.Millisecond)
			}
			fail(w, http.StatusGatewayTimeout, metav1.StatusReasonTimeout)
			return
		case strings.HasSuffix(r.URL.Path, "/status"):
			select {
			case trap := <-p.traps:
				trap(w, r)
				return
			default:
			}
		}
		p.upstream.ServeHTTP(w, r)
	}
}

func (p *proxy) cutWatches() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.endWatches()
	p.watches, p.endWatches = context.WithCancel(context.Background())
}

// detach returns a function that delivers a write, whatever has become of its sender.
func (p *proxy) detach(r *http.Request) (deliver func()) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return func() {}
	}
	r = r.Clone(context.Background())
	r.Body = io.NopCloser(bytes.NewReader(body))
	return func() { p.upstream.ServeHTTP(httptest.NewRecorder(), r) }
}

// hold reports a timeout, and delivers the write once wait returns.
func (p *proxy) hold(wait func()) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		deliver := p.detach(r)
		p.late.Go(func() { wait(); deliver() })
		fail(w, http.StatusGatewayTimeout, metav1.StatusReasonTimeout)
	}
}

func fail(w http.ResponseWriter, code int, reason metav1.StatusReason) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	fmt.Fprintf(w, `{"kind":"Status","apiVersion":"v1","status":"Failure","message":"injected","reason":%q,"code":%d}`, reason, code)
}
