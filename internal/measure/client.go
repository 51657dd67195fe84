package measure

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/api"
	promv1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
)

// parallelQueries bounds the memory that replies take together.
const parallelQueries = 8

var errTooLarge = errors.New("the reply is too large")

// Client asks one Prometheus server, or anything that has its query API.
type Client struct {
	server Server
	api    promv1.API
	slots  chan struct{} // a semaphore
}

// NewClient checks the settings and their files. It does not connect.
func NewClient(s Server) (*Client, error) {
	s.Timeout, s.MaxReplyMiB = cmp.Or(s.Timeout, DefaultTimeout), cmp.Or(s.MaxReplyMiB, DefaultMaxReplyMiB)
	if err := s.validate(); err != nil {
		return nil, err
	}
	client, err := api.NewClient(api.Config{Address: s.URL, Client: &http.Client{
		Transport: &transport{s},
		// A redirect would take the credentials elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}})
	if err != nil {
		return nil, err
	}
	return &Client{server: s, api: promv1.NewAPI(client), slots: make(chan struct{}, parallelQueries)}, nil
}

// Range evaluates a query at each time of a grid, in one call. The query is sent as it stands.
// An answer that comes with a warning may lack data, and counts as a fault.
func (c *Client) Range(ctx context.Context, query string, grid Grid) (model.Matrix, *Fault) {
	select {
	case c.slots <- struct{}{}:
		defer func() { <-c.slots }()
	case <-ctx.Done():
		return nil, c.classify(ctx.Err())
	}
	ctx, cancel := context.WithTimeout(ctx, c.server.Timeout)
	defer cancel()
	span := promv1.Range{Start: grid.At(0), End: grid.End, Step: grid.Step}
	value, warnings, err := c.api.QueryRange(ctx, query, span, promv1.WithTimeout(c.server.Timeout))
	if err != nil {
		return nil, c.classify(cmp.Or(ctx.Err(), err))
	}
	// Prometheus 2.48 to 2.55 put their hints on style among the warnings.
	warnings = slices.DeleteFunc(warnings, func(w string) bool { return strings.HasPrefix(w, "PromQL info:") })
	if len(warnings) > 0 {
		return nil, Faultf(QueryWarning, "Prometheus warns that its answer may be wrong or partial: %.300s", slices.Min(warnings))
	}
	matrix, ok := value.(model.Matrix)
	if !ok || slices.Contains(matrix, nil) {
		return nil, Faultf(QueryFailed, "the answer is not a list of series over time")
	}
	return matrix, nil
}

func (c *Client) classify(err error) *Fault {
	fault := func(reason Reason, format string, args ...any) *Fault {
		return &Fault{Reason: reason, Message: fmt.Sprintf(format, args...), Cause: err}
	}
	refusal, answered := errors.AsType[*promv1.Error](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, unreadable := errors.AsType[fileError](err)
	_, lost := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, errTooLarge):
		return Faultf(ReplyTooLarge, "the answer is larger than %d MiB; have the query give fewer series, shorten the window, "+
			"or raise --prometheus-max-reply-mib", c.server.MaxReplyMiB)
	case errors.Is(err, context.DeadlineExceeded), answered && refusal.Type == promv1.ErrTimeout:
		return Faultf(TimedOut, "Prometheus timed out: it did not answer within %v; use a recording rule, or raise --prometheus-timeout", c.server.Timeout)
	case answered && refusal.Type == promv1.ErrBadResponse:
		return fault(QueryFailed, "the answer is not that of Prometheus's query API; check --prometheus-url")
	case answered && refusal.Type == promv1.ErrServer:
		return Faultf(QueryFailed, "Prometheus answered with an HTTP %.100s", refusal.Msg)
	case answered && refusal.Type == promv1.ErrClient:
		return Faultf(QueryFailed, "Prometheus answered with an HTTP %.100s; check --prometheus-url and the credentials", refusal.Msg)
	case answered:
		return Faultf(QueryFailed, "Prometheus answered with an error: %.300s", refusal.Msg)
	case untrusted:
		return fault(Unreachable, "Prometheus's certificate is not trusted; check --prometheus-ca-file")
	case unreadable:
		return fault(Unreachable, "a file with the credentials or the CA for Prometheus cannot be read")
	case lost, errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, context.Canceled):
		return fault(Unreachable, "Prometheus cannot be reached")
	}
	return fault(QueryFailed, "the answer cannot be decoded")
}
