package ui

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/report"
	"github.com/trunkline-te/trunkline/internal/review"
)

const maxQuestionBytes = 1 << 20

// Options are a Server's settings.
type Options struct {
	// Topology is the one to show if the page's address names none.
	Topology string
	// Explain words an explanation, so that the page says just what `trunkline explain` does.
	Explain func(*review.Explanation) []Paragraph
}

// Paragraph is a line of prose, or the caption of a table whose first row is its headings.
type Paragraph struct {
	Text string     `json:"text"`
	Rows [][]string `json:"rows,omitempty"`
}

// Server answers the live page.
type Server struct {
	Options
	store    *Store
	drawings drawings
	// planning lets one trial run at a time, and guards baseline.
	planning chan struct{}
	baseline *baseline
	handler  http.Handler
}

// NewServer returns a Server that shows what a Store holds.
func NewServer(store *Store, o Options) (*Server, error) {
	var page bytes.Buffer
	if err := report.WriteLive(&page); err != nil {
		return nil, err
	}
	s := &Server{Options: o, store: store, drawings: drawings{latest: map[string]drawing{}}, planning: make(chan struct{}, 1)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = w.Write(page.Bytes()) // it fails only if the browser has gone
	})
	mux.HandleFunc("GET /api/watch", s.serveStream)
	mux.Handle("POST /api/explain", answering(s, s.explain))
	mux.Handle("POST /api/try/failure", answering(s, s.tryFailure))
	mux.Handle("POST /api/try/request", answering(s, s.tryRequest))
	mux.Handle("POST /api/try/optimization", answering(s, s.tryOptimization))
	s.handler = mux
	return s, nil
}

// Listen opens an address such as 127.0.0.1:8470 or :8470. It refuses any but loopback,
// because whoever reaches the page reads the cluster with the user's rights.
func Listen(address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	switch {
	case err != nil:
		return nil, errors.New("give an address and a port, such as 127.0.0.1:8470")
	case host == "" || strings.EqualFold(host, "localhost"):
		host = "127.0.0.1"
	case !isLoopback(host):
		return nil, errors.New("the map has no login, so it listens on loopback only; to reach it from another machine, forward its port with ssh -L")
	}
	return net.Listen("tcp", net.JoinHostPort(host, port))
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// Serve answers until ctx ends.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{Handler: s, ReadHeaderTimeout: time.Minute}
	stop := context.AfterFunc(ctx, func() { _ = server.Close() }) // nothing is under way that could be lost
	defer stop()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// ServeHTTP answers only the server's own page, and programs on this machine.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Cache-Control", "no-store")
	h.Set("Content-Security-Policy", "frame-ancestors 'none'")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	if reason := foreign(r); reason != "" {
		http.Error(w, reason, http.StatusForbidden)
		return
	}
	s.handler.ServeHTTP(w, r)
}

// foreign says why a request may come from another site's page, or else is empty. A site can point
// its own name at loopback, which the Host header gives away. Any port will do, for a forwarded one.
func foreign(r *http.Request) string {
	origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
	switch {
	case !isLoopback((&url.URL{Host: r.Host}).Hostname()):
		return "the Host header must be localhost or a loopback address"
	case origin != "" && !strings.EqualFold(origin, "http://"+r.Host):
		return "the Origin header must be this server's own"
	case r.URL.Path != "/" && (site == "cross-site" || site == "same-site"):
		return "other sites may link to the page, but not ask for its data"
	}
	return ""
}

// answering serves questions of the type Q on the topology that the URL names. A question that is
// well formed but has no answer, such as one on an unknown link, gets {"error": …} for the page to show.
func answering[Q, A any](s *Server, answer func(context.Context, *baseline, Q) (A, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var question Q
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxQuestionBytes))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&question); err != nil {
			http.Error(w, fmt.Sprintf("reading the question: %v", err), http.StatusBadRequest)
			return
		}
		var result any
		err := s.withBaseline(r.Context(), r.URL.Query().Get("topology"), func(b *baseline) (err error) {
			result, err = answer(r.Context(), b, question)
			return err
		})
		if err != nil {
			result = map[string]string{"error": err.Error()}
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(result) // it fails only if the browser has gone
	}
}
