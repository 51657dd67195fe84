package optimize

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

func init() { networktest.Seed(100) }

func run(t failer, p *Problem) *Result {
	t.Helper()
	r, err := Run(context.Background(), p)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return r
}

func TestSmallProblemsAgreeWithBruteForce(t *testing.T) {
	for name, constrained := range map[string]bool{"plain": false, "constrained": true} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			p, choices := drawProblem(t, constrained)
			r := run(t, p)
			for _, step := range r.Steps {
				if !slices.ContainsFunc(choices[step.LSP], step.Legs.Equal) {
					t.Fatalf("%+v breaks a constraint", step)
				}
			}
			at := replay(t, p, r)
			got := judge(p, at)
			if math.Abs(got.value-r.After) > 1e-12 {
				t.Fatalf("the steps lead to %g, and the result says %g", got.value, r.After)
			}
			checkLimit(t, p, choices, at, r.Limit)
			want, fewestMoves := bruteForce(p, choices)
			if !slices.Equal(got.rank, want.rank) || r.Moves != fewestMoves {
				t.Fatalf("got %v in %d moves, want %v in %d", got.rank, r.Moves, want.rank, fewestMoves)
			}
		}))
	}
}

// checkLimit looks for a placement that beats the limit, whether or not moves could reach it.
func checkLimit(t failer, p *Problem, choices [][]pathcomp.Legs, found []pathcomp.Legs, limit float64) {
	carried := judge(p, found).carried
	eachPlacement(p, choices, found, func(f Freedom) bool { return f != Pinned }, func(at []pathcomp.Legs) {
		v := judge(p, at)
		if p.Objective == Throughput && v.value > limit || p.Objective != Throughput && v.carried >= carried && v.value < limit*(1-1e-8) {
			t.Fatalf("%v reaches %g, and the limit is %g", at, v.value, limit)
		}
	})
}

// crowdedRing has LSPs bound on the fewest hops, and some waiting, on a ring with chords.
func crowdedRing(objective Objective, lsps int) *Problem {
	g := networktest.Parse("a-b 400 1", "b-c 400 1", "c-d 400 9", "d-e 400 1", "e-f 400 1", "f-a 400 2", "a-d 150 8", "b-e 150 1")
	p := &Problem{Graph: g, Objective: objective, MaxMoves: 1000, Trials: 200}
	for i := range lsps {
		from := i * i % 5
		p.LSPs = append(p.LSPs, plainLSP(network.Node(from), network.Node((from+1+i%5)%6), int64(3+i*7%23)))
	}
	bindGreedily(p)
	return p
}

func TestTheAnswerDependsOnTheProblemAlone(t *testing.T) {
	for _, objective := range Objectives[1:] {
		first, again := run(t, crowdedRing(objective, 150)), run(t, crowdedRing(objective, 150))
		if !reflect.DeepEqual(first, again) || first.Moves == 0 {
			t.Errorf("%s gave %+v in %d moves, and then %+v in %d", objective, first.Figures, first.Moves, again.Figures, again.Moves)
		}
	}
}

func TestASearchThatIsCutShortGivesAnAnswer(t *testing.T) {
	for _, objective := range Objectives[1:] {
		for reports := range 12 {
			p, ctx := crowdedRing(objective, 150), &expiring{Context: t.Context(), reportsLeft: reports}
			p.Progress = func(Figures) { ctx.reportsLeft-- }
			r, err := Run(ctx, p)
			if err != nil {
				t.Fatal(err)
			}
			got, start := judge(p, replay(t, p, r)), judge(p, setUp(p))
			if slices.Compare(got.rank, start.rank) > 0 || r.After != r.Limit && (r.After < r.Limit) != (objective == Throughput) {
				t.Errorf("%s after %d reports: %+v, from %v to %v", objective, reports, r.Figures, start.rank, got.rank)
			}
		}
	}
}

// expiring is a context whose deadline passes after some reports of progress.
type expiring struct {
	context.Context
	reportsLeft int
}

func (c *expiring) Err() error {
	if c.reportsLeft <= 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestACancelledSearchGivesNone(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := Run(ctx, crowdedRing(Balance, 40)); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v and %v", r, err)
	}
}

func TestRoomThatIsSetAsideGoesOnlyToItsPromise(t *testing.T) {
	g := networktest.Parse("a-b 10 1")
	p := &Problem{Graph: g, Objective: Throughput, SetAside: []int64{6, 0}, LSPs: []LSP{plainLSP(0, 1, 9), plainLSP(0, 1, 7), plainLSP(0, 1, 3)}}
	p.LSPs[1].Promise = &Promise{Room: map[network.Arc]int64{0: 3}}
	r := run(t, p)
	if len(r.Steps) != 1 || r.Steps[0].LSP != 1 || r.After != 7 || r.Limit != 10 {
		t.Errorf("got %+v, want the LSP with the promise alone, and a limit of the whole link", r)
	}
}

func TestRealNetworksComeNearTheFluidBound(t *testing.T) {
	for _, name := range []string{"Abilene", "Geant2012"} {
		p := repetita(t, name, 0.6)
		p.Objective = Balance
		bindGreedily(p)
		r := run(t, p)
		// The demands are scaled so that the best fluid routing fills a link to 90%.
		if got := judge(p, replay(t, p, r)).value; got != r.After || r.Gap() > 0.01 || math.Abs(r.Limit-0.54) > 0.001 {
			t.Errorf("Balance on %s reached %g: %+v", name, got, r.Figures)
		}

		p.MaxMoves = len(p.LSPs) / 20
		if few := run(t, p); few.Before-judge(p, replay(t, p, few)).value < (r.Before-r.After)/2 {
			t.Errorf("with %d moves on %s: %+v", p.MaxMoves, name, few.Figures)
		}

		p = repetita(t, name, 1.4)
		p.Objective = Throughput
		r = run(t, p)
		if got := judge(p, replay(t, p, r)).value; got != r.After || r.Gap() > 0.01 {
			t.Errorf("Throughput on %s reached %g: %+v", name, got, r.Figures)
		}
	}
}
