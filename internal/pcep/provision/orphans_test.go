package provision

import (
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// awaitOrphans waits until the first router's orphans are listed with these keys.
func (r *rig) awaitOrphans(keys ...string) (list []Orphan) {
	r.t.Helper()
	pcctest.Await(r.t, "the orphans", append([]string{"listed"}, keys...), func() (got []string) {
		var listed bool
		if list, listed = r.Orphans("net")[first]; !listed {
			return nil
		}
		for _, o := range list {
			got = append(got, o.Key)
		}
		return append([]string{"listed"}, slices.Sorted(slices.Values(got))...)
	})
	return list
}

func TestAnOrphanStaysUntilItIsReleased(t *testing.T) {
	r, x, y := newRig(t, patient), tunnel("x", 7, 16), tunnel("y", 2, 17)
	x.Bandwidth = 9e9
	r.want("net")
	c := r.open(pcctest.SR)
	c.Sync(held("net", 1, x), held("net", 2, y), held("other", 3, y))
	r.awaitOrphans("x", "y")
	r.want("net", y)
	list := r.awaitOrphans("x")
	r.lapse(c, 100*time.Hour)
	r.quiet(c)
	color, backup, found := list[0].Identify(x, slices.Values([]uint32{6, 7, 8}))
	if color != 7 || backup || !found || list[0].Bandwidth != x.Bandwidth || !slices.Equal(list[0].Path, x.Path.Labels) {
		t.Errorf("got %+v, with the color %d", list[0], color)
	}
	r.Release("net", list)
	if l := next[wire.Initiate](t, c); !l.Delete || l.ID != 1 {
		t.Fatalf("got %+v", l)
	}
	r.awaitOrphans()
}

func TestOnlyATunnelThatWasSeenToEndIsReleased(t *testing.T) {
	x := tunnel("x", 1, 16)
	tentative, recolored := x, tunnel("x", 2)
	tentative.Hold, tentative.Tentative, recolored.Hold, recolored.Tentative = true, true, true, true
	for name, end := range map[string]func(r *rig){
		"restarted":       func(r *rig) { r.want("net", x); r.want("net"); r.Restart("net"); r.want("net") },
		"disowned":        func(r *rig) { r.want("net", x); r.Apply("net", Change{Disown: []string{"x"}}) },
		"still tentative": func(r *rig) { r.want("net", tentative) },
		"recolored":       func(r *rig) { r.want("net", tentative); r.want("net", recolored) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, patient)
			end(r)
			c := r.open(pcctest.SR)
			c.Sync(held("net", 1, x))
			r.awaitOrphans("x")
			r.quiet(c)
		})
	}
}

// After a long cut, FRR leaves its policies out of the synchronization and reports them later.
func TestAReleaseOutlastsTheSynchronizationAndIsThenForgotten(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x)
	r.want("net")
	c := r.open(pcctest.SR)
	c.Sync()
	r.lapse(c, time.Hour)
	report(c, held("net", 1, x))
	report(c, wire.LSP{SRP: next[wire.Initiate](t, c).SRP, ID: 1, Removed: true})
	r.lapse(c, 11*time.Hour)
	r.mu.Lock()
	defer r.mu.Unlock()
	if left := r.topology("net").released[first]; len(left) > 0 {
		t.Errorf("still released: %v", left)
	}
}

func TestNothingIsSentUntilTheTopologyIsConfirmed(t *testing.T) {
	r, x := newRig(t, Config{Patience: time.Hour, ConfirmEvery: time.Hour}), tunnel("x", 1, 16)
	r.want("net", x)
	r.Confirm("net", time.Now()) // which is before the synchronization
	c := r.open(pcctest.SR)
	c.Sync()
	pcctest.Await(t, "the wait", true, func() bool { return r.AwaitsConfirmation("net") })
	r.quiet(c)
	r.Confirm("net", time.Now())
	l := held("net", 1, x)
	l.SRP = next[wire.Initiate](t, c).SRP
	report(c, l)
	r.await("x", Up)

	// The session lasts, but the confirmation grows old.
	r.mu.Lock()
	r.config.ConfirmEvery = time.Nanosecond
	r.mu.Unlock()
	report(c, wire.LSP{ID: 1, Removed: true})
	pcctest.Await(t, "the wait", true, func() bool { return r.AwaitsConfirmation("net") })
	r.Forget("net")
	c.Expect(wire.Close{Reason: wire.CloseUnexplained})
}
