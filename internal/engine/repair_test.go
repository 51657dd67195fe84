package engine_test

import (
	"slices"
	"testing"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// observe tells the engines of the links' present states, and has them repair what they can before the solve.
func (w *world) observe() (order []string) {
	g, err := network.New(slices.Clone(w.nodes), slices.Clone(w.links))
	w.must(err)
	w.g = g
	w.auditConfigure(w.both(func(e *engine.Engine) { w.must(e.Update(&ted.Network{Graph: g, Policy: w.policy})) }))
	for _, o := range w.both(func(e *engine.Engine) { e.Repair(func() {}) }) {
		w.apply(o)
		order = append(order, o.ID.Name)
	}
	w.auditBooks()
	return order
}

func TestRepairsGoByPriorityAndDoNotWaitForTheSolve(t *testing.T) {
	w := newWorld(t, triangle(), byProfile, class{"s", "t", ted.DefaultClass, 9})
	w.ask("weak", 3)
	w.ask("strong", 3, priority(1))
	w.ask("middling", 3, priority(4))
	w.link("s-t").State = network.Down
	if got, want := w.observe(), []string{"strong", "middling", "weak"}; !slices.Equal(got, want) || !w.e.SolveDue() {
		t.Errorf("repaired %v, want %v with the solve still due", got, want)
	}
	w.want("strong: s-m m-t (PathBroken)", "middling: s-m m-t (PathBroken)", "weak: s-m m-t (PathBroken)")
}

func TestARepairThatNeedsTheSolveKeepsItsRoom(t *testing.T) {
	g := networktest.Parse("s>t 10", "s>m 10", "m>t 10", "t>u 6")
	w := newWorld(t, g, byProfile, class{"s", "t", ted.DefaultClass, 10}, class{"m", "u", ted.DefaultClass, 6})
	w.ask("strong", 7, priority(1))
	w.ask("weak", 3)
	// Of m>t, 6 are set aside for the other class until the solve finds that t>u is gone. The weak one would fit in the rest.
	w.link("s>t").State, w.link("t>u").State, w.link("m>t").Capacity = network.Down, network.Down, 9
	w.observe()
	w.want("strong: (PathBroken) !Restoring", "weak: (PathBroken) !InsufficientCapacity")
	w.settle()
	w.want("strong: s>m m>t (PathBroken)", "weak: (PathBroken) !InsufficientCapacity")
}
