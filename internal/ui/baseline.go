package ui

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	corev1 "k8s.io/api/core/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/report"
	"github.com/trunkline-te/trunkline/internal/review"
)

// baseline is a planned copy of one topology's objects, which every trial starts from.
// It is kept until an object changes, since planning 50,000 requests takes seconds.
type baseline struct {
	topology string
	revision int64
	planned  *manifest.Set
	domain   *domain.Domain
	network  *report.Network
	// reserved is what is held on each arc. It is summed on first use.
	reserved func() []float64
	// caveats say where the controller may answer otherwise.
	caveats []string
}

// withBaseline runs a trial once no other is running.
func (s *Server) withBaseline(ctx context.Context, topology string, trial func(*baseline) error) error {
	select {
	case s.planning <- struct{}{}:
		defer func() { <-s.planning }()
	case <-ctx.Done():
		return ctx.Err()
	}
	s.store.mu.Lock()
	revision := s.store.revision
	s.store.mu.Unlock()
	if s.baseline == nil || s.baseline.topology != topology || s.baseline.revision != revision {
		var err error
		s.baseline, err = s.plan(ctx, topology)
		if err != nil {
			return err
		}
	}
	return trial(s.baseline)
}

func (s *Server) plan(ctx context.Context, topology string) (*baseline, error) {
	set, source, revision := s.store.within(topology)
	switch {
	case source.Loading:
		return nil, errors.New("the cluster is still being read")
	case set == nil && slices.Contains(source.Partial, topologiesHidden):
		return nil, errors.New("this needs the right to read the Topology, which you lack")
	case set == nil:
		return nil, fmt.Errorf("there is no Topology %q", topology)
	}
	n, err := s.drawings.draw(set.Topologies[0])
	if err != nil {
		return nil, fmt.Errorf("the Topology is invalid: %w", err)
	}
	b := &baseline{topology: topology, revision: revision, planned: review.Snapshot(set), network: n}
	domains, err := domain.Plan(ctx, b.planned)
	if err != nil {
		return nil, err
	}
	b.domain, b.reserved = domains[topology], sync.OnceValue(func() []float64 { return n.Reserved(b.planned.Requests) })
	if len(source.Partial) > 0 {
		b.caveats = append(b.caveats, "This counts only what you may see, so the links may have less room than it assumes.")
	}
	if len(set.Namespaces) == 0 && review.SelectsNamespaces(set) {
		b.caveats = append(b.caveats, "Namespace selectors are in use, but the namespaces' labels are not known here, so rights may differ.")
	}
	if source.Live {
		b.caveats = append(b.caveats, review.Caveats(domains)...)
	}
	return b, nil
}

// within is a topology and what belongs to it, or nil if it is not there.
func (s *Store) within(topology string) (set *manifest.Set, source Source, revision int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if t := s.topologies.get(topology); t != nil {
		set = &manifest.Set{
			Topologies: []*v1alpha1.Topology{t}, Profiles: s.profilesOf(topology), Requests: s.requestsOf(topology),
			Namespaces: s.namespaces.list(func(*corev1.Namespace) bool { return true }),
		}
	}
	return set, s.source, s.revision
}
