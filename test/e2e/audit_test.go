package e2e

import (
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// audit checks from the statuses alone that every path is one that its request
// may have, and that no link is overbooked.
func audit(t *testing.T, topology *v1alpha1.Topology, requests []v1alpha1.LSPRequest) {
	t.Helper()
	type direction struct{ link, from, to string }
	room, delays := map[direction]int64{}, map[string]time.Duration{}
	for _, l := range topology.Spec.Links {
		if l.State == v1alpha1.StateDown {
			continue
		}
		room[direction{l.Name, l.From, l.To}], delays[l.Name] = bits(t, l.Capacity), duration(t, l.Delay)
		if l.Direction != v1alpha1.DirectionForward {
			room[direction{l.Name, l.To, l.From}] = bits(t, l.Capacity)
		}
	}
	for _, r := range requests {
		if (r.Status.Phase == v1alpha1.PhaseBound) != (r.Status.Path != nil) {
			t.Errorf("%s is %s with path %v", r.Name, r.Status.Phase, r.Status.Path)
		}
		for _, p := range heldPaths(&r.Status) {
			if len(p.Nodes) != len(p.Links)+1 || p.Nodes[0] != r.Spec.Ingress || p.Nodes[len(p.Links)] != r.Spec.Egress {
				t.Fatalf("%s: %v does not join its ingress to its egress", r.Name, p)
			}
			var delay time.Duration
			for i, link := range p.Links {
				delay += delays[link]
				taken := []direction{{link, p.Nodes[i], p.Nodes[i+1]}}
				if r.Status.Bidirectional {
					taken = append(taken, direction{link, p.Nodes[i+1], p.Nodes[i]})
				}
				for _, d := range taken {
					if room[d] -= bits(t, p.Bandwidth); room[d] < 0 {
						t.Errorf("%s: %v is down, missing or overbooked", r.Name, d)
					}
				}
			}
			if limit := duration(t, r.Spec.MaxDelay); delay != duration(t, p.Delay) || limit > 0 && delay > limit {
				t.Errorf("%s: the path takes %v, the status says %s, and the limit is %q", r.Name, delay, p.Delay, r.Spec.MaxDelay)
			}
			if bits(t, r.Status.Bandwidth) != bits(t, r.Spec.Bandwidth) {
				t.Errorf("%s holds %s, want %s", r.Name, r.Status.Bandwidth, r.Spec.Bandwidth)
			}
		}
	}
}

// heldPaths lists the shares of a split LSP, or else the path and its backup.
func heldPaths(s *v1alpha1.LSPRequestStatus) []v1alpha1.PathShare {
	held := s.Paths
	for _, p := range []*v1alpha1.Path{s.Path, s.BackupPath} {
		if p != nil && len(s.Paths) == 0 {
			held = append(held, v1alpha1.PathShare{Path: *p, Bandwidth: s.Bandwidth})
		}
	}
	return held
}

func bits(t *testing.T, b v1alpha1.Bandwidth) int64 {
	t.Helper()
	n, err := b.BitsPerSecond()
	must(t, err)
	return n
}

func duration(t *testing.T, d v1alpha1.Duration) time.Duration {
	t.Helper()
	n, err := d.Parse()
	must(t, err)
	return n
}
