package engine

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

// Cheapest is what Auto means under the Priced admission.
const Cheapest = "Cheapest"

// tariff is what a Router keeps under the Priced admission.
type tariff struct {
	*shadowprice.Model
	// planned holds the solve of the whole profile, for as long as prices go by it.
	planned *ledger.Ledger
	// seeded says that the model has the solver's answer, and reservedAfresh that
	// the minimums were last set aside with no regard to the bound LSPs.
	seeded, reservedAfresh bool
	quotes                 []float64
}

// quoted describes a call to the model.
func (t *tariff) quoted(class int, bandwidth int64, holding time.Duration) shadowprice.Call {
	c := shadowprice.Call{Bandwidth: bandwidth, Holding: holding}
	if t.planned != nil {
		c.Room = func(a network.Arc) int64 { return t.planned.Room(class, a) }
	}
	return c
}

// cheapest takes the path whose arcs' prices have the least sum.
type cheapest struct{ r *Router }

func (c cheapest) Route(v *routing.View, r *routing.Request) network.Path {
	t := c.r.prices
	return v.Search.Cheapest(&r.Query, t.Weigher(v.Free, t.quoted(c.r.class, r.Bandwidth, r.Holding)))
}

// startPricing gives a Router under the Priced admission its model.
func (r *Router) startPricing(old *Router) {
	var learned *shadowprice.Model
	if old != nil && old.prices != nil {
		learned = old.prices.Model
	}
	policy := r.net.Policy
	r.prices = &tariff{
		Model:   shadowprice.New(r.g, r.profile(), policy.Settings.FTAR.WithDefaults().MeanHolding, policy.Settings.Seed, learned),
		planned: ledger.New(r.g, len(r.classes), 0, false),
	}
	if policy.Algorithm == routing.Auto || policy.Algorithm == "" {
		r.algorithm = routing.Only(Cheapest, cheapest{r})
	}
}

// solvePrices reprices. The first time it also solves the whole profile, for the
// model to start from, and sets the classes' minimums aside.
func (r *Router) solvePrices(ctx context.Context, residual bool) error {
	if r.solved == nil || !residual || r.prices.reservedAfresh {
		if err := r.preallocate(ctx, residual); err != nil {
			return err
		}
		r.prices.reservedAfresh = !residual
	}
	if !r.prices.seeded {
		problem := prealloc.Problem{Graph: r.g, Capacity: make([]int64, r.g.NumArcs()), Classes: r.profile()}
		for a, up := range r.up {
			if up {
				problem.Capacity[a] = r.g.Capacity[a]
			}
		}
		solution, err := new(prealloc.Solver).Solve(ctx, problem)
		if err != nil {
			return err
		}
		r.prices.Seed(problem.Classes, solution)
		allocate(r.prices.planned, solution)
		r.prices.seeded = true
	}
	if !r.prices.Filling() {
		r.prices.planned = nil
	}
	r.prices.Reprice()
	return nil
}

// arrive tells the prices of a call, ahead of the decision on it.
func (r *Router) arrive(c *Call) {
	if r.prices == nil {
		return
	}
	if r.prices.Arrive(c.Ingress, c.Egress, c.Bandwidth, c.MaxDelay, c.Holding, r.view.Free); !r.prices.Priced() && r.prices.seeded {
		r.prices.Reprice()
	}
}

func (r *Router) depart(c *Call) {
	if r.prices != nil {
		r.prices.Depart(c.Bandwidth, r.inUse.Float64())
	}
}

// wholePrices gives the price of each arc of a path, until the next call. It is 0
// under any other admission, and within a class's minimum.
func (r *Router) wholePrices(c *Call, p network.Path) []float64 {
	if r.prices == nil {
		return make([]float64, len(p))
	}
	t := r.prices
	t.quotes = t.Prices(p, r.view.Free, t.quoted(c.Class, c.Bandwidth, c.Holding), t.quotes[:0])
	for i, account := 0, r.account(c); account != ledger.Classless && i < len(p); i++ {
		if r.ledger.Own(account, p[i]) >= c.Bandwidth {
			t.quotes[i] = 0
		}
	}
	return t.quotes
}

// arcPrices gives each arc's part of the price of a path, until the next call.
func (r *Router) arcPrices(c *Call, p network.Path) []float64 {
	prices := r.wholePrices(c, p)
	if r.prices != nil {
		r.prices.Discount(p, prices)
	}
	return prices
}

// Affords reports whether a call of some setup priority is worth the price of a path.
func (r *Router) Affords(c *Call, setup int, p network.Path) bool {
	return r.prices == nil || floats.Sum(r.wholePrices(c, p)) <= Worth(setup) || floats.Sum(r.arcPrices(c, p)) <= Worth(setup)
}

// Worth is the most that a request may pay: 1, and twice as much for each step of setup priority.
func Worth(setup int) float64 { return float64(int(1) << (LowestPriority - setup)) }

var tooDear = Verdict{Reason: PriceTooHigh, Message: "a path has room, but taking it is expected to turn away more traffic than " +
	"this request carries; it is bound as soon as prices fall, or ask for a higher setupPriority"}

// RepriceIn says how soon to call Advance if nothing else happens, or false if
// there is no need. Prices fall as expected traffic fails to come.
func (e *Engine) RepriceIn() (time.Duration, bool) {
	if e.r.prices == nil || !e.waiting.onPrice() {
		return 0, false
	}
	return e.r.prices.Fading(), true
}

// arrive counts a request, once, towards the prices.
func (e *Engine) arrive(l *lsp, c *Call) {
	if e.r.prices != nil && l.arrival == unseen {
		l.arrival = seenGranted
		e.r.arrive(c)
		e.solveDue = e.solveDue || e.r.ProfileDue()
	}
}

// overpriced reports whether res costs more than it is worth. An LSP that holds
// old is not put to the price again, unless it asks for more or for other ends.
func (e *Engine) overpriced(res, old *reservation) bool {
	return res != nil && (!old.covers(&res.call) || !old.joins(&res.call)) && !e.r.Affords(&res.call, res.Terms.Setup, res.path)
}
