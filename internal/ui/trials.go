package ui

import (
	"cmp"
	"context"
	"reflect"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/report"
	"github.com/trunkline-te/trunkline/internal/review"
)

// outcome is what a trial would do to the network.
type outcome struct {
	// Network has the states that the links and nodes would have.
	Network *report.Network `json:"network"`
	// Before and After are the bandwidth that is reserved on each arc.
	Before  []float64 `json:"before"`
	After   []float64 `json:"after"`
	Changes []change  `json:"changes"`
	Notes   []string  `json:"notes,omitempty"`

	// These are for a request that is tried.
	Request     *report.Request `json:"request,omitempty"`
	Explanation *explanation    `json:"explanation,omitempty"`
	Manifest    string          `json:"manifest,omitempty"`

	Optimization *review.Optimization `json:"optimization,omitempty"`
}

// change is a request as a trial would leave it, and the legs that it has now.
type change struct {
	Kinds  []review.Kind  `json:"kinds"`
	Before []report.Leg   `json:"before,omitempty"`
	After  report.Request `json:"after"`
}

// explanation is why a request has its path, or has none.
type explanation struct {
	Paragraphs []Paragraph `json:"paragraphs"`
	// Cut names the links that block it.
	Cut []string `json:"cut,omitempty"`
}

// compare sets the baseline beside a planned Snapshot of it, which may have further requests at its end.
// The gravest changes come first.
func (b *baseline) compare(after *manifest.Set) (*outcome, error) {
	n, err := report.Draw(after.Topologies[0], b.network)
	if err != nil {
		return nil, err
	}
	// Few requests differ, and only those are looked into.
	var old, fresh manifest.Set
	for i, r := range b.planned.Requests {
		if !reflect.DeepEqual(&r.Status, &after.Requests[i].Status) {
			old.Requests, fresh.Requests = append(old.Requests, r), append(fresh.Requests, after.Requests[i])
		}
	}
	fresh.Requests = append(fresh.Requests, after.Requests[len(b.planned.Requests):]...)
	o := &outcome{Network: n, Before: b.reserved(), After: n.Reserved(fresh.Requests), Changes: []change{}, Notes: b.caveats}
	for a, released := range n.Reserved(old.Requests) {
		o.After[a] += o.Before[a] - released
	}
	was, now := byKey(old.Requests), byKey(fresh.Requests)
	for _, c := range review.Changes(&old, &fresh) {
		key := c.Namespace + "/" + c.Name
		if was[key] != nil && !c.Standing {
			o.Changes = append(o.Changes, change{c.Kinds, n.Legs(report.HeldLegs(was[key])), n.Request(now[key])})
		}
	}
	return o, nil
}

func byKey(requests []*v1alpha1.LSPRequest) map[string]*v1alpha1.LSPRequest {
	index := make(map[string]*v1alpha1.LSPRequest, len(requests))
	for _, r := range requests {
		index[keyOf(r)] = r
	}
	return index
}

type explainQuestion struct {
	Key string `json:"key"`
}

func (s *Server) explain(_ context.Context, b *baseline, q explainQuestion) (*explanation, error) {
	r, err := review.Find(b.planned, "", q.Key)
	if err != nil {
		return nil, err
	}
	return s.explainIn(b.domain, r, b.caveats), nil
}

func (s *Server) explainIn(d *domain.Domain, r *v1alpha1.LSPRequest, notes []string) *explanation {
	x := review.Explain(d, r)
	x.Notes = append(x.Notes, notes...)
	result := &explanation{Paragraphs: s.Explain(x)}
	for _, link := range cmp.Or(x.Findings, &review.Findings{}).Cut {
		result.Cut = append(result.Cut, link.Name)
	}
	return result
}

func (s *Server) tryFailure(ctx context.Context, b *baseline, f review.Failure) (*outcome, error) {
	if err := f.Resolve(b.planned.Topologies[0]); err != nil {
		return nil, err
	}
	after, err := f.Aftermath(ctx, b.planned)
	if err != nil {
		return nil, err
	}
	return b.compare(after)
}
