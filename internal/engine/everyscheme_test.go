package engine_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
)

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// trial is one scheme under one admission, on a small mesh with one of everything.
type trial struct {
	*testing.T
	net       *engine.Network
	g         *network.Graph
	classes   []engine.Class
	localized bool
	lots      *rand.Rand
}

var (
	trialAffinities = []*engine.Affinity{{ExcludeAny: []string{"red"}}, {IncludeAny: []string{"blue"}}, {IncludeAll: []string{"red"}}}
	// Every trial has the same mesh, and enumerating its paths is most of the work.
	lawfulPaths = map[engine.Call][]network.Path{}
)

func newTrial(t *testing.T, policy engine.Policy) *trial {
	g := networktest.Parse("a-b 20 1", "b-c 16 2", "c-d 20 1", "d-e 12 3", "e-f 20 1", "f-a 16 4", "a-b#2 8 5",
		"b-e 12 2", "c>f 12 0", "a-g 20 3", "g-d 12 3", "g-e 40 1", "a-d 40 1")
	links := slices.Clone(g.Links)
	for i := range links {
		links[i].Metric, links[i].SRLGs = int64(1+i%3), []uint32{uint32(i % 9)}
		links[i].Colors = [][]string{{"blue"}, {"blue"}, {"red"}, {"blue", "red"}}[i%4]
	}
	links[11].State, links[12].State = network.Draining, network.Down
	g, err := network.New(g.Nodes, links)
	succeed(t, err)
	policy.WarmUp, policy.Settings.Localized.Observation, policy.Settings.FTAR.MeanHolding = 20, 10, time.Minute
	tr := &trial{T: t, net: &engine.Network{Graph: g, Policy: policy}, g: g, lots: rand.New(rand.NewPCG(1, 2))}
	for _, ends := range [][2]network.Node{{0, 3}, {1, 4}, {5, 2}} {
		tr.classes = append(tr.classes, engine.Class{Class: prealloc.Class{Ingress: ends[0], Egress: ends[1], Bandwidth: 14}, Name: engine.DefaultClass})
	}
	algorithm, err := routing.New(policy.Algorithm, g, policy.Settings)
	succeed(t, err)
	_, tr.localized = algorithm.For(&routing.Request{}).Scheme.(routing.Learner)
	return tr
}

func (tr *trial) drawCall() engine.Call {
	c := engine.Call{Class: ledger.Classless, Ingress: 6, Egress: network.Node(tr.lots.IntN(6))}
	if j := tr.lots.IntN(4); j < len(tr.classes) {
		c.Class, c.Ingress, c.Egress = j, tr.classes[j].Ingress, tr.classes[j].Egress
	}
	c.Bandwidth, c.Holding = 1+tr.lots.Int64N(5), time.Duration(tr.lots.IntN(3))*time.Minute
	if tr.lots.IntN(3) == 0 {
		c.MaxDelay = time.Duration(2000+tr.lots.IntN(8000)) * time.Microsecond
	}
	if tr.lots.IntN(4) == 0 {
		c.MaxHops = 1 + tr.lots.IntN(4)
	}
	if tr.lots.IntN(4) == 0 {
		c.Affinity = trialAffinities[tr.lots.IntN(len(trialAffinities))]
	}
	return c
}

// lawful lists the paths that are up and keep the call's limits, fewest hops first.
func (tr *trial) lawful(c *engine.Call) []network.Path {
	g, key := tr.g, engine.Call{Ingress: c.Ingress, Egress: c.Egress, Limits: c.Limits}
	if paths, known := lawfulPaths[key]; known {
		return paths
	}
	paths := slices.DeleteFunc(networktest.Paths(g, c.Ingress, c.Egress), func(p network.Path) bool {
		return c.MaxHops > 0 && len(p) > c.MaxHops || c.MaxDelay > 0 && g.PathDelay(p) > c.MaxDelay ||
			slices.ContainsFunc(p, func(a network.Arc) bool { return g.State[a] != network.Up || !c.Affinity.Allows(g.LinkOf(a)) })
	})
	slices.SortStableFunc(paths, func(p, q network.Path) int { return cmp.Or(len(p)-len(q), cmp.Compare(g.PathDelay(p), g.PathDelay(q))) })
	lawfulPaths[key] = paths
	return paths
}

// free lists the lawful paths that have room, and reports whether the scheme may choose one of them.
func (tr *trial) free(r *engine.Router, c *engine.Call) (paths []network.Path, choosable bool) {
	lawful := tr.lawful(c)
	for i, p := range lawful {
		if !slices.ContainsFunc(p, func(a network.Arc) bool { return engine.RoomOf(r, c, a) < c.Bandwidth }) {
			paths = append(paths, p)
			choosable = choosable || !tr.localized || i == 0 || tr.net.Policy.Algorithm != "SMP" && len(p) <= len(lawful[0])+1
		}
	}
	return paths, choosable
}

// book adds a path to the load, which it must be lawful and fit in.
func (tr *trial) book(c *engine.Call, p network.Path, load []int64) {
	if !slices.ContainsFunc(tr.lawful(c), func(q network.Path) bool { return slices.Equal(p, q) }) {
		tr.Fatalf("%+v may not take %q", c, networktest.Names(tr.g, p))
	}
	for _, a := range p {
		if load[a] += c.Bandwidth; load[a] > tr.g.Capacity[a] {
			tr.Fatalf("%v is overbooked", tr.g.Name(a))
		}
	}
}

// offer runs calls through a Router, and returns their paths.
func (tr *trial) offer(k engine.Knowledge) (paths []network.Path) {
	r, err := engine.NewRouter(tr.net, tr.classes)
	succeed(tr.T, err)
	succeed(tr.T, r.Solve(tr.Context()))
	r.Know(k)
	const calls, lifetime = 200, 30
	var asked []engine.Call
	load, refused := make([]int64, tr.g.NumArcs()), 0
	for i := range calls {
		if r.Advance(time.Unix(int64(i), 0)); i%10 == 9 {
			r.Advertise()
		}
		if old := i - lifetime; old >= 0 && paths[old] != nil {
			r.Release(&asked[old], paths[old])
			for _, a := range paths[old] {
				load[a] -= asked[old].Bandwidth
			}
		}
		c := tr.drawCall()
		free, _ := tr.free(r, &c)
		p := r.Offer(&c)
		if asked, paths = append(asked, c), append(paths, p); p != nil {
			tr.book(&c, p, load)
		} else {
			refused++
		}
		admitted := slices.ContainsFunc(free, func(q network.Path) bool { return slices.Equal(p, q) })
		if p != nil && !admitted || p == nil && len(free) > 0 && !anyTooDear(r, &c, free) && !tr.localized && k == (engine.Knowledge{}) {
			tr.Fatalf("%+v got %v of %v", c, p, free)
		}
		if !slices.Equal(r.Used(), load) {
			tr.Fatalf("the router has booked %v, want %v", r.Used(), load)
		}
		if r.ProfileDue() {
			succeed(tr.T, r.Solve(tr.Context()))
		}
	}
	if refused == 0 || refused > calls*3/4 {
		tr.Errorf("%d of %d calls were refused", refused, calls)
	}
	return paths
}

// live runs requests through an Engine, and returns every change.
func (tr *trial) live() (changes []engine.Change) {
	e := engine.New()
	succeed(tr.T, e.Configure(tr.net, tr.classes, ""))
	const requests, lifetime = 120, 24
	id := func(i int) engine.ID { return engine.ID{Name: fmt.Sprint(i)} }
	var asked []engine.Call
	var protection []search.Disjointness
	bindings, backups := map[engine.ID]*engine.Binding{}, 0
	for i := range requests {
		c, now, priority := tr.drawCall(), time.Unix(int64(i), 0), 5+tr.lots.IntN(3)
		asked, protection = append(asked, c), append(protection, search.Disjointness(max(0, tr.lots.IntN(10)-6)))
		e.Advance(now)
		e.Delete(id(i - lifetime))
		e.Put(engine.Request{ID: id(i), Created: now, Holding: c.Holding, Terms: engine.Terms{
			Ingress: tr.g.Nodes[c.Ingress].Name, Egress: tr.g.Nodes[c.Egress].Name, Bandwidth: c.Bandwidth,
			Limits: c.Limits, Setup: priority, Hold: priority, Protection: protection[i],
		}})
		if i == requests/2 {
			succeed(tr.T, e.Configure(&engine.Network{Graph: tr.g, Policy: tr.net.Policy}, tr.classes, ""))
		}
		succeed(tr.T, e.Settle(tr.Context()))
		for _, change := range e.Changes() {
			changes, bindings[change.ID] = append(changes, change), change.Binding
		}
		load := make([]int64, tr.g.NumArcs())
		for j := max(0, i-lifetime+1); j <= i; j++ {
			b := bindings[id(j)]
			if b == nil {
				tr.checkMustWait(e.Router(), &asked[j], protection[j])
				continue
			}
			path := b.Path.Resolve(tr.g)
			tr.book(&asked[j], path, load)
			if backup := b.Backup.Resolve(tr.g); backup != nil {
				tr.book(&asked[j], backup, load)
				if backups++; !search.AreDisjoint(tr.g, path, backup, protection[j]) {
					tr.Fatalf("%v and %v are not disjoint", path, backup)
				}
			} else if protection[j] != search.Unprotected && !tr.net.Policy.Preempt {
				tr.Fatalf("%+v has no backup", b)
			}
		}
		if !slices.Equal(e.Router().Used(), load) {
			tr.Fatalf("the engine has booked %v, want %v", e.Router().Used(), load)
		}
	}
	if backups == 0 {
		tr.Error("no request was protected")
	}
	return changes
}

func (tr *trial) checkMustWait(r *engine.Router, c *engine.Call, kind search.Disjointness) {
	free, choosable := tr.free(r, c)
	choosable = choosable && !anyTooDear(r, c, free)
	for _, p := range free {
		if choosable && (kind == search.Unprotected || slices.ContainsFunc(free, func(q network.Path) bool { return search.AreDisjoint(tr.g, p, q, kind) })) {
			tr.Fatalf("%+v waits, though %q is free", c, networktest.Names(tr.g, p))
		}
	}
}

func TestEverySchemeUnderEveryAdmission(t *testing.T) {
	ways := map[string]func(*trial) any{
		"engine":     func(tr *trial) any { return tr.live() },
		"preemption": func(tr *trial) any { tr.net.Policy.Preempt = true; return tr.live() },
		"offer":      func(tr *trial) any { return tr.offer(engine.Knowledge{}) },
		"stale":      func(tr *trial) any { return tr.offer(engine.Knowledge{Stale: true, TimeStamps: true}) },
		"full links": func(tr *trial) any { return tr.offer(engine.Knowledge{Stale: true, KeepFull: true}) },
	}
	for _, algorithm := range routing.Names() {
		for _, admission := range []engine.Admission{engine.ByCapacity, engine.ByProfile, engine.BySelfProfile, engine.ByPrice} {
			for way, run := range ways {
				t.Run(fmt.Sprint(algorithm, "/", admission, "/", way), func(t *testing.T) {
					policy := engine.Policy{Algorithm: algorithm, Admission: admission, Settings: routing.Settings{Seed: 7}}
					if !reflect.DeepEqual(run(newTrial(t, policy)), run(newTrial(t, policy))) {
						t.Error("the same seed gave two results")
					}
				})
			}
		}
	}
}

// Two networks block the same setups, but differ in the load on every other link.
func TestLocalizedSchemesKnowOnlyTheirFeedback(t *testing.T) {
	for _, algorithm := range []string{"PSR", "VCR", "SRR", "LREP", "LRP-Automaton", "LRP", "RRP", "URP", "SMP"} {
		run := func(background, seed int64) (choices []string) {
			g := networktest.Parse("s>d#1 100", "s>d#2 100", "s>d#3 100", "s>a 100", "a>d 100")
			policy := engine.Policy{Admission: engine.ByCapacity, Algorithm: algorithm, Settings: routing.Settings{Seed: seed}}
			r, err := engine.NewRouter(&engine.Network{Graph: g, Policy: policy}, nil)
			succeed(t, err)
			call := func(bandwidth int64) *engine.Call {
				return &engine.Call{Egress: 1, Class: ledger.Classless, Bandwidth: bandwidth}
			}
			for a := range network.Arc(g.NumArcs()) {
				r.Reserve(call(1+background*int64(5-a)), network.Path{a})
			}
			for i := range 1200 {
				full := network.Path{network.Arc(i / 7 % 3)}
				filler := call(100 - r.Used()[full[0]])
				r.Reserve(filler, full)
				p := r.Offer(call(1))
				if choices = append(choices, networktest.Names(g, p)); p != nil {
					r.Release(call(1), p)
				}
				r.Release(filler, full)
			}
			return choices
		}
		idle := run(0, 1)
		if !slices.Equal(idle, run(19, 1)) || !slices.Contains(idle, "") {
			t.Errorf("%s looks at the ledger", algorithm)
		}
		if drawsLots := !slices.Contains([]string{"PSR", "VCR", "SMP"}, algorithm); slices.Equal(idle, run(0, 2)) == drawsLots {
			t.Errorf("%s draws lots: %v, but another seed says otherwise", algorithm, drawsLots)
		}
	}
}

func TestStaleStateLastsUntilTheNextAdvertisement(t *testing.T) {
	g := networktest.Parse("m>d#1 10", "m>d#2 9", "s>m 99")
	r, err := engine.NewRouter(&engine.Network{Graph: g, Policy: engine.Policy{Admission: engine.ByCapacity, Algorithm: "WSP"}}, nil)
	succeed(t, err)
	offer := func(bandwidth int64) string {
		return networktest.Names(g, r.Offer(&engine.Call{Ingress: 2, Egress: 1, Class: ledger.Classless, Bandwidth: bandwidth}))
	}
	r.Know(engine.Knowledge{Stale: true})
	got := []string{offer(6), offer(6)}
	r.Advertise()
	got = append(got, offer(6))
	r.Know(engine.Knowledge{})
	if got, want := append(got, offer(2), offer(2)), []string{"s>m m>d#1", "", "s>m m>d#2", "s>m m>d#1", "s>m m>d#2"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAnIngressKnowsItsOwnLinksBetweenAdvertisements(t *testing.T) {
	g := networktest.Parse("m>d#1 10", "m>d#2 9", "s>m 99")
	r, err := engine.NewRouter(&engine.Network{Graph: g, Policy: engine.Policy{Admission: engine.ByCapacity, Algorithm: "WSP"}}, nil)
	succeed(t, err)
	const m, s = 0, 2
	offer := func(ingress network.Node, bandwidth int64) string {
		return networktest.Names(g, r.Offer(&engine.Call{Ingress: ingress, Egress: 1, Class: ledger.Classless, Bandwidth: bandwidth}))
	}
	r.Know(engine.Knowledge{Stale: true})
	// m sees which of its links is the wider, and which is full. s still goes by the flood.
	got := []string{offer(m, 2), offer(m, 2), offer(m, 8), offer(m, 1), offer(s, 1)}
	if want := []string{"m>d#1", "m>d#2", "m>d#1", "m>d#2", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// anyTooDear reports whether the scheme could have chosen a path that the Priced admission refuses.
func anyTooDear(r *engine.Router, c *engine.Call, paths []network.Path) bool {
	return slices.ContainsFunc(paths, func(p network.Path) bool { return !r.Affords(c, engine.LowestPriority, p) })
}
