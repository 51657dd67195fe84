package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// reading is an answer to what the two papers on localized routing leave open: when
// the links advertise, and whether an ingress sees the links that start at it.
type reading struct {
	name                string
	staggered, ownLinks bool
}

var readings = []reading{
	{name: "As the simulator", ownLinks: true},
	{name: "Links advertise in turn", staggered: true, ownLinks: true},
	{name: "An ingress knows its own links only from the last flood"},
}

// ispCase is a scheme under even traffic. Its interval is in mean holding times, and zero for URP.
type ispCase struct {
	name, paper    string
	load, interval float64
}

// Each of 18 nodes starts a call in a unit of time, so load 0.65 on 60 arcs of 20 makes calls this long.
const holdingAtLoad65 = 0.65 * 60 * 20 / (18 * 2.36)

var ispCases = []ispCase{
	{"WSP(60), load 0.60", "as PSR", 0.6, 1},
	{"WSP(40), load 0.65", "about 9", 0.65, 40 / holdingAtLoad65},
	{"URP, min-hop, load 0.65", "about 9", 0.65, 0},
}

// blocking is in per cent, of the latter half of the calls. It runs on a loop of its
// own, since the simulator has only the first reading. Holding times are exponential,
// so each event is an arrival or the end of any one call, in proportion to their rates.
func (rd reading) blocking(isp *papernet.Net, c ispCase, calls int) (float64, error) {
	name, settings := "WSP", routing.Settings{Localized: routing.LocalizedSettings{ExtraHops: new(0)}}
	if c.interval == 0 {
		name = "URP"
	}
	algorithm, err := routing.New(name, isp.Graph, settings)
	if err != nil {
		return 0, err
	}
	random, pairs := rand.New(rand.NewPCG(1, 0)), isp.Among()
	rate := float64(isp.Offering(c.load, pairs)) / unit * float64(len(pairs))
	free, advertised, due := slices.Clone(isp.Capacity), slices.Clone(isp.Capacity), make([]float64, isp.NumArcs())
	for a := 0; rd.staggered && a < len(due); a++ {
		due[a] = c.interval * random.Float64()
	}
	view := &routing.View{Graph: isp.Graph, Search: search.New(isp.Graph), Free: slices.Clone(isp.Capacity)}
	request := &routing.Request{Query: isp.Query(pairs[0])}
	scheme := algorithm.For(request).Scheme
	var live []network.Path
	now, lost := 0.0, 0
	for offered := 0; offered < calls; {
		events := rate + float64(len(live))
		now += random.ExpFloat64() / events
		for a := range due {
			if c.interval > 0 && due[a] <= now {
				advertised[a], due[a] = free[a], due[a]+c.interval*math.Ceil((now-due[a])/c.interval)
			}
		}
		if i := int(random.Float64() * events); i < len(live) {
			for _, a := range live[i] {
				free[a] += unit
			}
			live[i], live = live[len(live)-1], live[:len(live)-1]
			continue
		}
		pair := pairs[random.IntN(len(pairs))]
		request.From, request.To = pair[0], pair[1]
		for a := range free {
			view.Free[a] = advertised[a]
			if rd.ownLinks && isp.Tail[a] == request.From {
				view.Free[a] = free[a]
			}
		}
		path := pathWithRoom(scheme, view, request, random)
		offered++
		if path != nil && !slices.ContainsFunc(path, func(a network.Arc) bool { return free[a] < unit }) {
			for _, a := range path {
				free[a] -= unit
			}
			live = append(live, path)
		} else if offered > calls/2 {
			lost++
		}
	}
	return 200 * float64(lost) / float64(calls), nil
}

// pathWithRoom keeps to the arcs that seem to have room. Among a localized scheme's candidates it draws evenly.
func pathWithRoom(scheme routing.Scheme, view *routing.View, request *routing.Request, random *rand.Rand) network.Path {
	learner, learns := scheme.(routing.Learner)
	if !learns {
		for a, free := range view.Free {
			request.Usable[a] = free >= unit
		}
		return scheme.Route(view, request)
	}
	open := slices.DeleteFunc(slices.Clone(learner.Candidates(view, request)), func(p network.Path) bool { return view.Free[p[0]] < unit })
	if len(open) == 0 {
		return nil
	}
	return open[random.IntN(len(open))]
}

func otherReadings(p *page) error {
	isp, err := papernet.Load("isp")
	if err != nil {
		return err
	}
	headings, paper := []string{"Blocking in %"}, []string{"Paper"}
	for _, c := range ispCases {
		headings, paper = append(headings, c.name), append(paper, c.paper)
	}
	t := p.table("readings", headings...)
	for _, rd := range readings {
		cells := []string{rd.name}
		for _, c := range ispCases {
			blocking, err := rd.blocking(isp, c, ispRequests)
			if err != nil {
				return err
			}
			cells = append(cells, fmt.Sprintf("%.1f", blocking))
		}
		t.add(cells...)
	}
	t.add(paper...)
	return nil
}
