package engine_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

func TestUnallocatedCapacityAndTheResidue(t *testing.T) {
	for _, tc := range []struct {
		idle             bool
		residue          int
		profile          int64
		classless, voice int64 // the most that each may take on the empty link
	}{
		{false, 0, 60, 40, 100},
		{true, 0, 60, 0, 60},
		{true, 10, 60, 10, 70},
		{false, 10, 500, 10, 100},
	} {
		policy := byProfile
		policy.Idle, policy.ResiduePercent = tc.idle, tc.residue
		w := newWorld(t, networktest.Parse("s>t 100"), policy, class{"s", "t", "voice", tc.profile})
		for name, most := range map[string]int64{"": tc.classless, "voice": tc.voice} {
			if w.ask("x", most+1, inClass(name)); most < 100 {
				w.want("x: !ProfileExhausted")
			}
			if most > 0 {
				w.ask("x", most, inClass(name))
				w.want("x: s>t")
			}
			w.drop("x")
		}
	}
}

func TestAResolveWorksOnWhatIsLeft(t *testing.T) {
	w := newWorld(t, triangle(), byProfile, class{"s", "t", "voice", 8})
	allocated := func(want ...int64) {
		t.Helper()
		if got := w.e.Computer().Books.Solved.Allocated; !slices.Equal(got, want) {
			t.Fatalf("allocated %v, want %v", got, want)
		}
	}
	w.ask("x", 8, inClass("voice"))
	w.classes = append(w.classes, class{"s", "t", "video", 50})
	w.reconfigure()
	allocated(8, 12)
	w.want("x: s-t")

	// The class is now over its profile, so a release gives it back only the profile.
	w.classes[0].bandwidth = 3
	w.reconfigure()
	allocated(3, 12)
	w.want("x: s-t")
	w.drop("x")
	w.ask("classless", 6)
	w.want("classless: !ProfileExhausted")
	w.ask("classless", 5)
	w.want("classless: s-t")
}

func TestAProtectedLSPCountsOnceAgainstItsClass(t *testing.T) {
	w := newWorld(t, triangle(), byProfile, class{"s", "t", ted.DefaultClass, 4})
	w.ask("x", 4, protected(search.LinkDisjoint))
	w.want("x: s-t + s-m m-t")
	if got := w.e.Computer().Books.ClassUse[0]; got != 4 {
		t.Errorf("the class uses %d", got)
	}
}

func TestWaitingRequestsAreServedByPriorityThenAge(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-t 10"), byCapacity)
	w.ask("holder", 10)
	w.ask("huge", 11, priority(0))
	w.ask("old", 5)
	w.ask("new", 5)
	w.ask("urgent", 5, priority(1))
	w.drop("holder")
	w.want("huge: !InsufficientCapacity", "urgent: s-t", "old: s-t", "new: !InsufficientCapacity")
}

func TestPendingReasons(t *testing.T) {
	to := func(egress string) option { return func(r *engine.Request) { r.Egress = egress } }
	barred := func(r *engine.Request) { r.Class, r.Barred = "voice", map[string]bool{"p": true} }
	for _, tc := range []struct {
		bandwidth int64
		option    option
		reason    pathcomp.Reason
		says      string
		stalled   bool
	}{
		{11, inClass(""), pathcomp.InsufficientCapacity, "ask for less", false},
		{5, inClass(""), pathcomp.ProfileExhausted, "set routing.admission to Capacity", false},
		{1, limited(pathcomp.Constraints{MaxDelay: time.Millisecond}), pathcomp.DelayUnreachable, "takes 5ms", true},
		{1, limited(pathcomp.Constraints{MaxHops: 1}), pathcomp.NoRoute, "has 2 links", true},
		{1, limited(pathcomp.Constraints{Affinity: &pathcomp.Affinity{IncludeAll: []string{"gold"}}}), pathcomp.NoRoute, "spec.affinity", true},
		{1, to("island"), pathcomp.NoRoute, "no links that are up", true},
		{1, to("cut"), pathcomp.NoRoute, "down or draining", false},
		{1, to("nowhere"), pathcomp.UnknownNode, `spec.egress: the topology has no node "nowhere"`, true},
		{1, inClass("video"), pathcomp.ClassNotFound, `"video"`, false},
		{1, barred, pathcomp.Forbidden, "namespaceSelector", true},
		{1, protected(search.LinkDisjoint), pathcomp.NoDisjointPath, "weaken the protection", true},
		{1, func(r *engine.Request) { r.Egress, r.Protection = "m", search.LinkDisjoint }, pathcomp.NoDisjointPath, "down or draining", false},
	} {
		w := newWorld(t, networktest.Parse("s-m 10 2", "m-t 10 3", "t-cut 10", "island>s 10", "s-m#2 10 2"), byProfile, class{"s", "t", "voice", 6})
		w.link("t-cut").State, w.link("s-m#2").State = network.Down, network.Down
		w.reconfigure()
		w.ask("x", tc.bandwidth, tc.option)
		if v := w.outcomes[engine.ID{Name: "x"}].Refusal; v.Reason != tc.reason || !strings.Contains(v.Message, tc.says) || v.Stalled != tc.stalled {
			t.Errorf("got %+v, want %s with %q, stalled: %v", v, tc.reason, tc.says, tc.stalled)
		}
	}
}

func TestOnlyNewRequestsWaitForAProfile(t *testing.T) {
	w := newWorld(t, triangle(), byProfile)
	w.ask("old", 1)
	w.missing, w.link("s-t").State = "no profile", network.Down
	w.reconfigure()
	w.ask("new", 1)
	w.want("old: s-m m-t (PathBroken)", "new: !WaitingForProfile")
	w.missing = ""
	w.reconfigure()
	w.want("new: s-m m-t")
}

func TestAnLSPMayShrinkWithoutItsClass(t *testing.T) {
	for _, missing := range []string{"", "no profile"} {
		w := newWorld(t, triangle(), byProfile, class{"s", "t", "voice", 6})
		w.ask("x", 5, inClass("voice"))
		w.classes, w.missing = nil, missing
		w.reconfigure()
		w.ask("x", 2, inClass("voice"))
		w.want("x: s-t")
		w.ask("x", 3, inClass("voice"))
		if o := w.outcomes[engine.ID{Name: "x"}]; o.Binding.Spec.Bandwidth != 2 || !strings.Contains(o.Refusal.Message, "old reservation stands") {
			t.Errorf("holds %d and is told %q", o.Binding.Spec.Bandwidth, o.Refusal.Message)
		}
	}
}

func TestABarredDefaultClassIsNotSaidToBeMissing(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-t 10"), byProfile, class{"s", "t", ted.DefaultClass, 10})
	w.ask("x", 1, func(r *engine.Request) { r.Barred = map[string]bool{"p": true} })
	if v := w.outcomes[engine.ID{Name: "x"}].Refusal; v.Reason != pathcomp.ProfileExhausted || !strings.Contains(v.Message, "namespaceSelector") {
		t.Errorf("got %+v", v)
	}
}

func TestABoundedSearchSaysThatItGaveUp(t *testing.T) {
	links, at := []string{"m-t#quick 1 1", "m-t#slow 1 50"}, "s"
	for _, next := range strings.Split("abcdefghijm", "") {
		links, at = append(links, at+"-"+next+"#1 1 1", at+"-"+next+"#2 1 1"), next
	}
	w := newWorld(t, networktest.Parse(links...), byProfile)
	w.ask("x", 1, protected(search.LinkDisjoint), limited(pathcomp.Constraints{MaxDelay: 20 * time.Millisecond}))
	w.want("x: !SearchLimitReached")
}

func TestAutoPicksBySpec(t *testing.T) {
	w := newWorld(t, triangle(), ted.Policy{Admission: admission.Capacity})
	bounded := limited(pathcomp.Constraints{MaxDelay: time.Second})
	w.ask("MIRA", 1)
	w.ask("M-MDWCRA", 1, bounded)
	w.ask("FTAR", 1, bounded, func(r *engine.Request) { r.Holding = time.Hour })
	for id, o := range w.outcomes {
		if o.Binding.Algorithm != id.Name {
			t.Errorf("got %s, want %s", o.Binding.Algorithm, id.Name)
		}
	}
}
