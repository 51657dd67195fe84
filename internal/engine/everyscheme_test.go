package engine_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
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
	net       *ted.Network
	g         *network.Graph
	classes   []ted.Class
	localized bool
	random    *rand.Rand
}

var (
	trialAffinities = []*pathcomp.Affinity{{ExcludeAny: []string{"red"}}, {IncludeAny: []string{"blue"}}, {IncludeAll: []string{"red"}}}
	// Every trial has the same mesh, and enumerating its paths is most of the work.
	lawfulPaths = map[pathcomp.Request][]network.Path{}
)

func newTrial(t *testing.T, policy ted.Policy) *trial {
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
	tr := &trial{T: t, net: &ted.Network{Graph: g, Policy: policy}, g: g, random: rand.New(rand.NewPCG(1, 2))}
	for _, ends := range [][2]network.Node{{0, 3}, {1, 4}, {5, 2}} {
		tr.classes = append(tr.classes, ted.Class{Class: prealloc.Class{Ingress: ends[0], Egress: ends[1], Bandwidth: 14}, Name: ted.DefaultClass})
	}
	algorithm, err := routing.New(policy.Algorithm, g, policy.Settings)
	succeed(t, err)
	_, tr.localized = algorithm.For(&routing.Request{}).Scheme.(routing.Learner)
	return tr
}

func (tr *trial) drawCall() pathcomp.Request {
	c := *call(6, network.Node(tr.random.IntN(6)), ledger.Classless, 0)
	if j := tr.random.IntN(4); j < len(tr.classes) {
		c.Class, c.Ingress, c.Egress = j, tr.classes[j].Ingress, tr.classes[j].Egress
	}
	c.Bandwidth, c.Holding = 1+tr.random.Int64N(5), time.Duration(tr.random.IntN(3))*time.Minute
	if tr.random.IntN(3) == 0 {
		c.MaxDelay = time.Duration(2000+tr.random.IntN(8000)) * time.Microsecond
	}
	if tr.random.IntN(4) == 0 {
		c.MaxHops = 1 + tr.random.IntN(4)
	}
	if tr.random.IntN(4) == 0 {
		c.Affinity = trialAffinities[tr.random.IntN(len(trialAffinities))]
	}
	return c
}

// lawful lists the paths that are up and keep the call's limits, fewest hops first.
func (tr *trial) lawful(c *pathcomp.Request) []network.Path {
	g, key := tr.g, pathcomp.Request{Demand: admission.Demand{Ingress: c.Ingress, Egress: c.Egress}, Constraints: c.Constraints}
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
func (tr *trial) free(r *pathcomp.Computer, c *pathcomp.Request) (paths []network.Path, choosable bool) {
	lawful := tr.lawful(c)
	for i, p := range lawful {
		if !slices.ContainsFunc(p, func(a network.Arc) bool { return r.Books.Room(&c.Demand, a) < c.Bandwidth }) {
			paths = append(paths, p)
			choosable = choosable || !tr.localized || i == 0 || tr.net.Policy.Algorithm != "SMP" && len(p) <= len(lawful[0])+1
		}
	}
	return paths, choosable
}

// book adds a path to the load, which it must be lawful and fit in.
func (tr *trial) book(c *pathcomp.Request, p network.Path, load []int64) {
	if !slices.ContainsFunc(tr.lawful(c), func(q network.Path) bool { return slices.Equal(p, q) }) {
		tr.Fatalf("%+v may not take %q", c, networktest.Names(tr.g, p))
	}
	for _, a := range p {
		if load[a] += c.Bandwidth; load[a] > tr.g.Capacity[a] {
			tr.Fatalf("%v is overbooked", tr.g.Name(a))
		}
	}
}

// offer runs calls through a Computer, and returns their paths.
func (tr *trial) offer(k pathcomp.Knowledge) (paths []network.Path) {
	r := newExchange(tr.T, tr.net, tr.classes)
	r.Know(pathcomp.Knowledge{Stale: k.Stale, TimeStamps: k.TimeStamps, KeepFull: k.KeepFull, NoCrankback: true})
	const calls, lifetime = 200, 30
	var asked []pathcomp.Request
	load, refused := make([]int64, tr.g.NumArcs()), 0
	for i := range calls {
		if r.Advance(time.Unix(int64(i), 0)); i%10 == 9 {
			r.Flood()
		}
		if old := i - lifetime; old >= 0 && paths[old] != nil {
			r.hangUp(&asked[old], paths[old])
			for _, a := range paths[old] {
				load[a] -= asked[old].Bandwidth
			}
		}
		c := tr.drawCall()
		free, _ := tr.free(r.Computer, &c)
		p := r.offer(&c)
		if asked, paths = append(asked, c), append(paths, p); p != nil {
			tr.book(&c, p, load)
		} else {
			refused++
		}
		admitted := slices.ContainsFunc(free, func(q network.Path) bool { return slices.Equal(p, q) })
		if p != nil && !admitted || p == nil && len(free) > 0 && !anyTooDear(r.Computer, &c, free) && !tr.localized && k == (pathcomp.Knowledge{}) {
			tr.Fatalf("%+v got %v of %v", c, p, free)
		}
		if !slices.Equal(r.Books.Ledger.Used(), load) {
			tr.Fatalf("the computer has booked %v, want %v", r.Books.Ledger.Used(), load)
		}
		r.solveIfDue()
	}
	if refused == 0 || refused > calls*3/4 {
		tr.Errorf("%d of %d calls were refused", refused, calls)
	}
	return paths
}

// live runs requests through an Engine, and returns every change.
func (tr *trial) live() (changes []engine.Outcome) {
	e := engine.New()
	succeed(tr.T, e.Configure(tr.net, tr.classes, ""))
	const requests, lifetime = 120, 24
	id := func(i int) engine.ID { return engine.ID{Name: fmt.Sprint(i)} }
	var asked []pathcomp.Request
	var protection []search.Disjointness
	bindings, backups := map[engine.ID]*engine.Binding{}, 0
	for i := range requests {
		c, now, priority := tr.drawCall(), time.Unix(int64(i), 0), 5+tr.random.IntN(3)
		asked, protection = append(asked, c), append(protection, search.Disjointness(max(0, tr.random.IntN(10)-6)))
		e.Advance(now)
		e.Delete(id(i - lifetime))
		e.Put(engine.Request{ID: id(i), Created: now, Holding: c.Holding, Spec: engine.Spec{
			Ingress: tr.g.Nodes[c.Ingress].Name, Egress: tr.g.Nodes[c.Egress].Name, Bandwidth: c.Bandwidth,
			Setup: priority, Hold: priority,
			Constraints: pathcomp.Constraints{MaxDelay: c.MaxDelay, MaxHops: c.MaxHops, Affinity: c.Affinity, Protection: protection[i]},
		}})
		if i == requests/2 {
			succeed(tr.T, e.Configure(&ted.Network{Graph: tr.g, Policy: tr.net.Policy}, tr.classes, ""))
		}
		succeed(tr.T, e.Settle(tr.Context()))
		for _, change := range e.Outcomes() {
			changes, bindings[change.ID] = append(changes, change), change.Binding
		}
		load := make([]int64, tr.g.NumArcs())
		for j := max(0, i-lifetime+1); j <= i; j++ {
			b := bindings[id(j)]
			if b == nil {
				tr.checkMustWait(e.Computer(), &asked[j], protection[j])
				continue
			}
			path := b.Route(pathcomp.Working).Resolve(tr.g)
			tr.book(&asked[j], path, load)
			if backup := b.Route(pathcomp.Backup).Resolve(tr.g); backup != nil {
				tr.book(&asked[j], backup, load)
				if backups++; !search.AreDisjoint(tr.g, path, backup, protection[j]) {
					tr.Fatalf("%v and %v are not disjoint", path, backup)
				}
			} else if protection[j] != search.Unprotected && !tr.net.Policy.Preempt {
				tr.Fatalf("%+v has no backup", b)
			}
		}
		if !slices.Equal(e.Computer().Books.Ledger.Used(), load) {
			tr.Fatalf("the engine has booked %v, want %v", e.Computer().Books.Ledger.Used(), load)
		}
	}
	if backups == 0 {
		tr.Error("no request was protected")
	}
	return changes
}

func (tr *trial) checkMustWait(r *pathcomp.Computer, c *pathcomp.Request, kind search.Disjointness) {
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
		"offer":      func(tr *trial) any { return tr.offer(pathcomp.Knowledge{}) },
		"stale":      func(tr *trial) any { return tr.offer(pathcomp.Knowledge{Stale: true, TimeStamps: true}) },
		"full links": func(tr *trial) any { return tr.offer(pathcomp.Knowledge{Stale: true, KeepFull: true}) },
	}
	for _, algorithm := range routing.Names() {
		for _, kind := range admission.Names() {
			for way, run := range ways {
				t.Run(fmt.Sprint(algorithm, "/", kind, "/", way), func(t *testing.T) {
					policy := ted.Policy{Algorithm: algorithm, Admission: kind, Settings: routing.Settings{Seed: 7}}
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
			policy := ted.Policy{Admission: admission.Capacity, Algorithm: algorithm, Settings: routing.Settings{Seed: seed}}
			r := newExchange(t, &ted.Network{Graph: g, Policy: policy}, nil)
			of := func(bandwidth int64) *pathcomp.Request { return call(0, 1, ledger.Classless, bandwidth) }
			for a := range network.Arc(g.NumArcs()) {
				r.hold(of(1+background*int64(5-a)), network.Path{a})
			}
			for i := range 1200 {
				full := network.Path{network.Arc(i / 7 % 3)}
				filler := of(100 - r.Books.Ledger.Used()[full[0]])
				r.hold(filler, full)
				p := r.offer(of(1))
				if choices = append(choices, networktest.Names(g, p)); p != nil {
					r.hangUp(of(1), p)
				}
				r.hangUp(filler, full)
			}
			return choices
		}
		idle := run(0, 1)
		if !slices.Equal(idle, run(19, 1)) || !slices.Contains(idle, "") {
			t.Errorf("%s looks at the ledger", algorithm)
		}
		if isRandom := !slices.Contains([]string{"PSR", "VCR", "SMP"}, algorithm); slices.Equal(idle, run(0, 2)) == isRandom {
			t.Errorf("%s is random: %v, but another seed says otherwise", algorithm, isRandom)
		}
	}
}

func TestStaleStateLastsUntilTheNextAdvertisement(t *testing.T) {
	g := networktest.Parse("m>d#1 10", "m>d#2 9", "s>m 99")
	r := newExchange(t, &ted.Network{Graph: g, Policy: ted.Policy{Admission: admission.Capacity, Algorithm: "WSP"}}, nil)
	offer := func(bandwidth int64) string {
		return networktest.Names(g, r.offer(call(2, 1, ledger.Classless, bandwidth)))
	}
	r.Know(pathcomp.Knowledge{Stale: true})
	got := []string{offer(6), offer(6)}
	r.Flood()
	got = append(got, offer(6))
	r.Know(pathcomp.Knowledge{})
	if got, want := append(got, offer(2), offer(2)), []string{"s>m m>d#1", "", "s>m m>d#2", "s>m m>d#1", "s>m m>d#2"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAnIngressKnowsItsOwnLinksBetweenAdvertisements(t *testing.T) {
	g := networktest.Parse("m>d#1 10", "m>d#2 9", "s>m 99")
	r := newExchange(t, &ted.Network{Graph: g, Policy: ted.Policy{Admission: admission.Capacity, Algorithm: "WSP"}}, nil)
	const m, s = 0, 2
	offer := func(ingress network.Node, bandwidth int64) string {
		return networktest.Names(g, r.offer(call(ingress, 1, ledger.Classless, bandwidth)))
	}
	r.Know(pathcomp.Knowledge{Stale: true})
	// m sees which of its links is the wider, and which is full. s still goes by the flood.
	got := []string{offer(m, 2), offer(m, 2), offer(m, 8), offer(m, 1), offer(s, 1)}
	if want := []string{"m>d#1", "m>d#2", "m>d#1", "m>d#2", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// anyTooDear reports whether the scheme could have chosen a path that the Priced admission refuses.
func anyTooDear(r *pathcomp.Computer, c *pathcomp.Request, paths []network.Path) bool {
	return slices.ContainsFunc(paths, func(p network.Path) bool { return !r.Books.Affords(&c.Demand, engine.LowestPriority, p) })
}
