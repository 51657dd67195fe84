package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/importer"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
	"github.com/trunkline-te/trunkline/internal/ted"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// trial is one scenario. Do not change these to suit a scheme.
type trial struct {
	network string
	heldOut bool // never looked at while tuning
	load    float64
	few     bool // a dozen large classes, not one for every pair
	bounded bool // calls have delay bounds
	wrong   bool // the profile is off by half, up or down by lot for each class
}

// trials gives each of six networks four scenarios. Every load meets every other factor both ways.
func trials() (all []trial) {
	loads := []float64{0.9, 1.1, 1.3, 1.5}
	for i, name := range []string{"Abilene", "Geant2012", "isp", "AttMpls", "Uninett2010", "ansnet"} {
		for k, load := range loads {
			all = append(all, trial{name, i >= 3, load, (i+k)%2 == 1, (i+k/2)%2 == 1, (i+k+k/2+i/2)%2 == 1})
		}
	}
	return all
}

func (t trial) String() string {
	pick := func(on bool, yes, no string) string { return map[bool]string{true: yes, false: no}[on] }
	return fmt.Sprintf("%s at %.1f, %s%s%s", t.network, t.load, pick(t.few, "few", "many"), pick(t.bounded, ", bounded", ""), pick(t.wrong, ", wrong", ""))
}

// scenario scales the classes so that load 1 is nine tenths of the most that fits,
// which is how REPETITA scales its own. Calls are of 1, 2 or 3 units, and at load 1
// about 1,000 of them are offered at a time, or 400 with few classes.
func (t trial) scenario(ctx context.Context) (sim.Scenario, error) {
	g, classes, err := read(t.network)
	if err != nil {
		return sim.Scenario{}, err
	}
	random, calls := rand.New(rand.NewPCG(1, uint64(len(classes)))), int64(1000)
	if t.few {
		random.Shuffle(len(classes), func(i, j int) { classes[i], classes[j] = classes[j], classes[i] })
		slices.SortStableFunc(classes, func(a, b ted.Class) int { return cmp.Compare(b.Bandwidth, a.Bandwidth) })
		classes, calls = classes[:12], 400
	}
	most, err := saturation(ctx, g, classes)
	if err != nil {
		return sim.Scenario{}, err
	}
	classes = scaled(classes, func() float64 { return 0.9 * most })
	var total int64
	for _, c := range classes {
		total += c.Bandwidth
	}
	unit := total / calls / 2
	s := sim.Scenario{
		Network: &ted.Network{Graph: g}, Classes: classes, Load: t.load, Seed: 1,
		Mix: []sim.Kind{{Size: sim.Range[int64]{Min: unit, Max: 3 * unit, Step: unit}}},
	}
	if t.bounded {
		least := farthest(g, classes)
		s.Mix[0].MaxDelay = sim.Range[time.Duration]{Min: least, Max: least * 13 / 10}
	}
	if t.wrong {
		s.Profile = scaled(classes, func() float64 { return 0.5 + float64(random.IntN(2)) })
	}
	return s, nil
}

func scaled(classes []ted.Class, factor func() float64) []ted.Class {
	classes = slices.Clone(classes)
	for j := range classes {
		classes[j].Bandwidth = int64(float64(classes[j].Bandwidth) * factor())
	}
	return classes
}

// saturation finds, by bisection, the largest factor by which all classes fit.
func saturation(ctx context.Context, g *network.Graph, classes []ted.Class) (float64, error) {
	low, high := 0.0, 1024.0
	for high-low > high/500 {
		mid, problem := (low+high)/2, prealloc.Problem{Graph: g, Capacity: g.Capacity}
		for _, c := range scaled(classes, func() float64 { return mid }) {
			problem.Classes = append(problem.Classes, c.Class)
		}
		solution, err := new(prealloc.Solver).Solve(ctx, problem)
		if err != nil {
			return 0, err
		}
		if solution.Carried.Float64() > solution.Demand.Float64()*(1-1e-6) {
			low = mid
		} else {
			high = mid
		}
	}
	return low, nil
}

// farthest is the least delay bound that every class can meet.
func farthest(g *network.Graph, classes []ted.Class) (delay time.Duration) {
	s, q := search.New(g), search.Query{Usable: slices.Repeat([]bool{true}, g.NumArcs())}
	for _, c := range classes {
		q.From, q.To = c.Ingress, c.Egress
		delay = max(delay, g.PathDelay(s.Lightest(&q, s.Delays())))
	}
	return delay
}

// read loads a network with a class for every pair. The papers' two have no demands
// or delays, so they get equal demands, and the delays of a continent.
func read(name string) (*network.Graph, []ted.Class, error) {
	if name == "isp" || name == "ansnet" {
		net, err := papernet.Load(name)
		if err == nil {
			net, err = net.Spread(3000, 2400)
		}
		if err != nil {
			return nil, nil, err
		}
		return net.Graph, papernet.Classes(net.Among(), papernet.Unit), nil
	}
	base := filepath.Join(os.Getenv("TRUNKLINE_DATA"), "repetita", name)
	graph, err := textfile.Load(base+".graph", nil)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", err, papernet.ErrNoData)
	}
	demands, err := textfile.Load(base+".demands", nil)
	if err != nil {
		return nil, nil, err
	}
	result, err := importer.Import(graph, &demands, importer.Options{})
	if err != nil {
		return nil, nil, err
	}
	net, faults := convert.Network(result.Topology)
	if len(faults) > 0 {
		return nil, nil, faults.ToAggregate()
	}
	return net.Graph, convert.NewClasses(net.Graph, result.Profiles).All, nil
}
