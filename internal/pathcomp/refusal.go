package pathcomp

import (
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Reason is a stable word for why a request is not as it asks to be.
type Reason string

// reasons lists the values of Reason. `make generate` copies them into the API.
var reasons []string

func reason(name string) Reason {
	reasons = append(reasons, name)
	return Reason(name)
}

// Reasons lists every Reason.
func Reasons() []string { return slices.Clone(reasons) }

// The reasons.
var (
	InsufficientCapacity = reason("InsufficientCapacity")
	ProfileExhausted     = reason("ProfileExhausted")
	PriceTooHigh         = reason("PriceTooHigh")
	DelayUnreachable     = reason("DelayUnreachable")
	NoRoute              = reason("NoRoute")
	NoDisjointPath       = reason("NoDisjointPath")
	SearchLimitReached   = reason("SearchLimitReached")
	UnknownNode          = reason("UnknownNode")
	ClassNotFound        = reason("ClassNotFound")
	WaitingForProfile    = reason("WaitingForProfile")
	Forbidden            = reason("Forbidden")
	Terminating          = reason("Terminating")
	Preempted            = reason("Preempted")
	Restoring            = reason("Restoring")
	Unprotected          = reason("Unprotected")
	InvalidSpec          = reason("InvalidSpec")
	TopologyNotFound     = reason("TopologyNotFound")
	TopologyInvalid      = reason("TopologyInvalid")
	UnknownLink          = reason("UnknownLink")
	QuotaExceeded        = reason("QuotaExceeded")
	NotDisjoint          = reason("NotDisjoint")
	ViaBypassed          = reason("ViaBypassed")
)

// Refusal says why a request lacks something. The zero Refusal says that it lacks
// nothing. Messages name no other request, and no figure that other bindings change.
type Refusal struct {
	Reason  Reason
	Message string
	Stalled bool // only an edit can help
}

// Diagnose says why a request did not get the decision that it wanted, and what would
// have to change. It relaxes one thing at a time: the admission, the load, the constraints.
// The Blockage is nil if no release could help.
func (c *Computer) Diagnose(r *Request, d Decision) (Refusal, *Blockage) {
	b := &Blockage{request: r}
	if d.TooDear {
		b.witness, b.tooDear = d.Legs, true
		return Refusal{Reason: PriceTooHigh, Message: "a path has room, but taking it is expected to turn away more traffic than " +
			"this request carries; it is bound as soon as prices fall, or ask for a higher setupPriority"}, b
	}
	if r.Group.Name != "" {
		return c.diagnoseInGroup(r, d)
	}
	switch legs, gaveUp := c.witness(r, c.queryAdmitted(r, nil)); {
	case gaveUp:
		c.noteSearch(b, c.queryAdmitted(r, nil))
		return searchLimit(r), b
	case legs != nil:
		b.witness, b.admitted = legs, true
		return Refusal{Reason: InsufficientCapacity, Message: "none of the algorithm's candidate paths has this much bandwidth free, " +
			"though another path does; raise routing.localized.extraHops or maxCandidates, or use an algorithm that is not localized"}, b
	}
	b.witness, _ = c.witness(r, c.queryFree(r))
	if b.witness != nil {
		b.byAdmission = true
		c.noteSearch(b, c.queryAdmitted(r, nil))
		return c.profileExhausted(r), b
	}
	c.noteSearch(b, c.queryFree(r))

	if c.view.Search.Lightest(c.queryUp(r), nil) == nil && !c.view.Search.GaveUp() {
		return c.stalledUnlessDown(c.unroutable(*r), r.Unprotected(), "a path exists"), nil
	}
	what := "no path within the request's limits has"
	if r.Protection != search.Unprotected {
		if legs, gaveUp := c.witness(r, c.queryUp(r)); legs == nil && !gaveUp {
			return c.stalledUnlessDown(Refusal{Reason: NoDisjointPath, Message: "the links that are up hold no two paths within the request's limits " +
				"that are as disjoint as spec.protection asks; add a link, loosen the limits, or weaken the protection"}, r, "two such paths exist"), nil
		}
		what = "no two disjoint paths within the request's limits have"
	}
	if r.MaxPaths > 1 {
		what = fmt.Sprintf("no %d paths within the request's limits together have", r.MaxPaths)
	}
	what += " this much bandwidth free"
	if r.Bidirectional {
		what += " in both directions"
	}
	return Refusal{Reason: InsufficientCapacity, Message: what + "; " +
		"it is bound as soon as enough is released or added, or ask for less"}, b
}

// searchLimit explains a search that gave up.
func searchLimit(r *Request) Refusal {
	what, remedy := "two disjoint paths gave up, though a pair", "a weaker protection"
	switch {
	case r.MaxPaths > 1:
		what, remedy = "a way to split the bandwidth gave up, though one", "a larger spec.maxPaths"
	case r.Protection != search.Unprotected:
	case r.Via != nil:
		what, remedy = "a path through spec.via without a loop gave up, though one", "fewer waypoints"
	default:
		what, remedy = "a path that both ends can force with their labels gave up, though one", "a larger SID depth"
	}
	return Refusal{Reason: SearchLimitReached, Message: "the search for " + what + " may exist; looser limits or " + remedy + " would make one easier to find"}
}

// witness returns some legs that would serve r within the search in progress, or nil if there are none.
func (c *Computer) witness(r *Request, q *search.Query) (legs Legs, gaveUp bool) {
	if r.Protection != search.Unprotected {
		working, backup, gaveUp := c.pair(r)
		return c.legs(r, working, backup), gaveUp
	}
	if path := c.view.Search.Lightest(q, nil); path != nil || c.shareRoom == nil {
		return c.legs(r, path, nil), c.view.Search.GaveUp()
	}
	p := c.splitting(r, c.shareRoom)
	legs = c.shareLegs(r, p.Any())
	return legs, legs == nil && p.GaveUp
}

func (c *Computer) fits(r *Request, q *search.Query) bool {
	legs, _ := c.witness(r, q)
	return legs != nil
}

func (c *Computer) profileExhausted(r *Request) Refusal {
	who, remedy := "a request with no class", "give the pair a class in a TrafficProfile"
	if r.Class != ledger.Classless {
		who, remedy = fmt.Sprintf("class %q", c.Books.ClassName(&r.Demand)), "raise the class's bandwidth or minimum"
	} else if r.ClassBarred {
		remedy = "have the namespaceSelector of the pair's default class pick this namespace"
	}
	if r.Bidirectional {
		remedy += " in both directions"
	}
	who, remedy = c.Books.Advice(who, remedy)
	return Refusal{Reason: ProfileExhausted, Message: fmt.Sprintf("the links have room, but the profile leaves too little of it to %s; "+
		"%s, raise routing.residuePercent, or set routing.admission to Capacity", who, remedy)}
}

// stalledUnlessDown completes the refusal of a request that the links which are up
// cannot serve at any load: either the other links would, or only an edit helps.
func (c *Computer) stalledUnlessDown(refusal Refusal, r *Request, hope string) Refusal {
	legs, gaveUp := c.witness(r, c.queryWhere(r, anyArc))
	refusal.Stalled = legs == nil && !gaveUp
	if legs != nil {
		refusal.Message += " (" + hope + " over links that are down or draining)"
	}
	return refusal
}
