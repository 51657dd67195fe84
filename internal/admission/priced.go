package admission

import (
	"context"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/shadowprice"
)

// Priced sets only the classes' minimums aside. Every link has a shadow price, and a
// request is refused while its path is expected to turn away more traffic than it carries.
const Priced = "Priced"

// Cheapest is what the algorithm Auto means under Priced: the path with the least sum of prices.
const Cheapest = "Cheapest"

// LowestPriority is the weakest setup or hold priority; 0 is the strongest.
const LowestPriority = 7

var pricedKind = Kind{
	Name: Priced, Preallocates: true, ReadsProfile: true, build: newPriced,
	History: []string{"its prices follow the arrivals and departures that it has seen", lastSolve},
}

type priced struct {
	base
	books *Books
	model *shadowprice.Model
	// planned holds the solve of the whole profile, for as long as prices go by it.
	planned *ledger.Ledger
	// seeded says that the model has the solver's answer, and solvedFresh that the
	// minimums were last set aside with no regard to the bound LSPs.
	seeded, solvedFresh bool
	prices              []float64
}

func newPriced(b *Books, previous Admission) Admission {
	p := &priced{books: b, planned: ledger.New(b.net.Graph, 0, false)}
	if old, continues := previous.(*priced); continues {
		p.model = old.model
	}
	p.linksChanged()
	return p
}

func (p *priced) linksChanged() {
	g, settings := p.books.net.Graph, p.books.net.Policy.Settings
	p.model = shadowprice.New(g, p.books.commodities(), settings.FTAR.WithDefaults().MeanHolding, settings.Seed, p.model)
	p.seeded, p.solvedFresh = false, false
	if p.planned != nil {
		p.planned.SetGraph(g)
		p.planned.ClearAllocations()
	}
}

func (p *priced) Account(d *Demand) int {
	if d.Class != ledger.Classless && p.books.Classes[d.Class].Minimum == 0 {
		return ledger.Classless
	}
	return d.Class
}

func (p *priced) used(d *Demand, path network.Path, bandwidth int64) {
	for i := 0; p.planned != nil && i < len(path); i++ {
		p.planned.Use(d.Class, path[i], bandwidth)
	}
}

func (p *priced) Advice(who, _ string) (string, string) {
	return who, "lower the minimums of other classes, draw on a class with a larger one"
}

func (p *priced) Advance(now time.Time)    { p.model.Advance(now) }
func (p *priced) Depart(d *Demand)         { p.model.Depart(d.Bandwidth, p.books.InUse.Float64()) }
func (p *priced) SolveDue() bool           { return p.model.Due() }
func (p *priced) RepriceIn() time.Duration { return p.model.Fading() }

func (p *priced) Arrive(d *Demand, maxDelay time.Duration) {
	p.model.Arrive(d.Ingress, d.Egress, d.Bandwidth, maxDelay, d.Holding, p.books.Free)
	if p.seeded && !p.model.Priced() {
		p.model.Reprice()
	}
}

// Solve reprices. On a new network it first sets the minimums aside, and solves the
// whole profile for the model to start from.
func (p *priced) Solve(ctx context.Context, s Scope) error {
	if p.books.Solved == nil || s.Fresh || p.solvedFresh {
		minimums := p.books.commodities()
		for j := range minimums {
			minimums[j].Bandwidth = minimums[j].Minimum
		}
		if err := p.books.preallocate(ctx, minimums, p.books.staying(s), s.Fresh); err != nil {
			return err
		}
		p.solvedFresh = s.Fresh
	}
	if !p.seeded {
		if err := p.seed(ctx); err != nil {
			return err
		}
	}
	if !p.model.Filling() {
		p.planned = nil
	}
	p.model.Reprice()
	return nil
}

func (p *priced) seed(ctx context.Context) error {
	g := p.books.net.Graph
	problem := prealloc.Problem{Graph: g, Capacity: g.UpCapacity(), Classes: p.books.commodities()}
	solution, err := new(prealloc.Solver).Solve(ctx, problem)
	if err != nil {
		return err
	}
	p.model.Seed(problem.Classes, solution)
	if p.planned != nil {
		allocate(p.planned, solution)
	}
	p.seeded = true
	return nil
}

// call describes a request to the model.
func (p *priced) call(class int, bandwidth int64, holding time.Duration) shadowprice.Call {
	c := shadowprice.Call{Bandwidth: bandwidth, Holding: holding}
	if p.planned != nil {
		c.Room = func(a network.Arc) int64 { return p.planned.Room(class, a) }
	}
	return c
}

func (p *priced) Auto() *routing.Algorithm { return routing.Only(Cheapest, p) }

// Route is the scheme Cheapest.
func (p *priced) Route(v *routing.View, r *routing.Request) network.Path {
	return v.Search.Cheapest(&r.Query, p.model.Weigher(v.Free, p.call(r.Class, r.Bandwidth, r.Holding)))
}

// fullPrices gives the price of each arc of a path on its own, until the next call.
// An arc costs nothing within the class's minimum.
func (p *priced) fullPrices(d *Demand, path network.Path) []float64 {
	p.prices = p.model.Prices(path, p.books.Free, p.call(d.Class, d.Bandwidth, d.Holding), p.prices[:0])
	for i, account := 0, p.Account(d); account != ledger.Classless && i < len(path); i++ {
		if p.books.Ledger.Own(account, path[i]) >= d.Bandwidth {
			p.prices[i] = 0
		}
	}
	return p.prices
}

func (p *priced) Quote(d *Demand, setup int, path network.Path) ([]float64, float64) {
	prices := p.fullPrices(d, path)
	p.model.Discount(path, prices)
	return prices, worth(setup)
}

func (p *priced) Affords(d *Demand, setup int, path network.Path) bool {
	prices := p.fullPrices(d, path)
	if floats.Sum(prices) > worth(setup) { // the discount is dear to work out, and only lowers the sum
		p.model.Discount(path, prices)
	}
	return floats.Sum(prices) <= worth(setup)
}

// worth is the most that a request may pay: 1, and twice as much for each step of setup priority.
func worth(setup int) float64 { return float64(int(1) << (LowestPriority - setup)) }
