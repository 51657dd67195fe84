package publish_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/publish"
)

// flight is a write on its way to the server.
type flight struct {
	*publish.Write
	generation int64 // of the Topology, as the controller knew it
}

// cluster is a server, and a Gate and a Domain driven as the controller drives them.
type cluster struct {
	*server
	profiles []*v1alpha1.TrafficProfile
	now      time.Time
	window   int
	sent     int
	out      []flight // the controller waits for these
	strays   []flight // it has given up on these, or crashed, but they can still land

	terms      int
	domain     *domain.Domain
	gate       *publish.Gate
	loadedAt   string
	watched    int // how much of the history the controller has seen
	generation int64
	takingOver bool
	repaired   map[string]*v1alpha1.LSPRequestStatus // what routers were sent ahead of the statuses
}

// newCluster has parallel links l0, l1, ... from a to b.
func newCluster(t failer, capacities ...int64) *cluster {
	topology := &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: "net", Generation: 1}, Spec: v1alpha1.TopologySpec{
		Nodes:   []v1alpha1.Node{{Name: "a"}, {Name: "b"}},
		Routing: v1alpha1.Routing{Admission: v1alpha1.AdmissionCapacity, Algorithm: "MinHop", Preemption: v1alpha1.PreemptionLowerPriority},
	}}
	for i, capacity := range capacities {
		topology.Spec.Links = append(topology.Spec.Links, v1alpha1.Link{
			Name: fmt.Sprint("l", i), From: "a", To: "b", Capacity: v1alpha1.NewBandwidth(capacity), Delay: v1alpha1.NewDuration(time.Duration(i+1) * time.Millisecond),
		})
	}
	c := &cluster{now: time.Unix(1e9, 0), window: 8, server: &server{
		t: t, version: 1, topologies: []*v1alpha1.Topology{topology}, requests: map[string]*v1alpha1.LSPRequest{}, forged: map[string]bool{},
	}}
	c.restart()
	return c
}

func (c *cluster) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatalf("%v", err)
	}
}

// restart replaces the controller by one that begins with a consistent read.
func (c *cluster) restart() {
	c.terms++
	c.strays, c.out = append(c.strays, c.out...), nil
	c.domain, c.gate, c.takingOver = domain.New("net"), publish.NewGate(fmt.Sprint("c", c.terms)), true
	c.gate.AddAmendment(withColor)
	c.repaired = map[string]*v1alpha1.LSPRequestStatus{}
	for _, name := range c.names() {
		c.accept(c.requests[name])
	}
	c.loadedAt, c.watched = strconv.Itoa(c.version), len(c.history)
	c.domain.Outcomes()
	c.readTopology()
}

func (c *cluster) readTopology() {
	c.must(c.domain.Configure(c.topology(), c.profiles))
	c.gate.SetGraph(c.domain.Graph(), c.now)
	c.generation = c.topology().Generation
}

func (c *cluster) accept(obj *v1alpha1.LSPRequest) {
	if c.gate.Observe(obj) {
		c.domain.Observe(obj)
	}
}

func (c *cluster) watch(events int) {
	for ; events > 0 && c.watched < len(c.history); events-- {
		e := c.history[c.watched]
		c.watched++
		if id := convert.ID(e.obj); e.gone {
			c.gate.Forget(id)
			delete(c.repaired, id.Name)
			c.domain.Forget(id)
		} else {
			c.accept(e.obj)
		}
	}
}

func (c *cluster) takeOver() {
	if c.gate.Out() > 0 || c.gate.Unsure() {
		return
	}
	unsettled, err := c.domain.Replay()
	c.must(err)
	for _, id := range unsettled {
		if c.takingOver && !publish.Newer(c.gate.Current(id).ResourceVersion, c.loadedAt) && !c.gate.Stuck(id) {
			c.gate.Stamp(id)
			c.domain.Suspend()
		}
	}
	if c.domain.Live() {
		c.takingOver = false
		c.gate.Withdraw()
	}
}

// turn takes some decisions and sends what the gate lets out. It reports whether all is done.
func (c *cluster) turn(steps int) (done bool) {
	if !c.domain.Frozen() && !c.domain.Live() {
		c.takeOver()
	}
	if e := c.domain.Engine(); e != nil && steps > 0 {
		if e.SolveDue() {
			c.must(e.Solve(context.Background()))
		}
		c.domain.Claim()
		c.domain.Step(steps)
	}
	for _, a := range c.domain.Outcomes() {
		c.gate.Want(a)
	}
	c.sendRepairs()
	settled := c.domain.Frozen() || c.domain.Live() && c.domain.Engine().AtRest()
	batch := c.gate.Next(c.now, c.window, settled)
	for _, w := range batch.Writes {
		c.out, c.sent = append(c.out, flight{w, c.generation}), c.sent+1
	}
	if t := c.topology(); settled && batch.Quiet && t.Generation == c.generation {
		next := t.DeepCopy()
		next.Status = c.domain.TopologyStatus(&t.Status, c.now)
		c.topologies[len(c.topologies)-1] = next
	}
	return settled && batch.Quiet
}

// fate is what becomes of a write.
type fate string

const (
	answered   fate = "answered"
	lost       fate = "lost"
	unanswered fate = "lands, but times out"
	late       fate = "times out, and may land later"
)

func (c *cluster) finish(i int, how fate) {
	f := c.out[i]
	c.out = slices.Delete(c.out, i, i+1)
	var latest *v1alpha1.LSPRequest
	err := errTimeout
	switch how {
	case answered:
		latest, err = c.updateStatus(f.Object, f.generation)
	case unanswered:
		c.land(f)
	case late:
		c.strays = append(c.strays, f)
	}
	c.gate.Done(f.Write, err, false, c.now)
	if known := c.gate.Current(convert.ID(f.Before)); latest != nil && known != nil && known.UID == latest.UID {
		c.accept(latest)
	}
}

func (c *cluster) land(f flight) {
	_, _ = c.updateStatus(f.Object, f.generation) // no one is listening for the outcome
}

// converge runs without faults until the controller is at rest, and checks the result.
func (c *cluster) converge() {
	c.readTopology()
	for rounds := 0; ; rounds++ {
		if c.watch(len(c.history)); c.turn(64) {
			break
		}
		if rounds > 200 {
			c.t.Fatalf("no rest after %d rounds; the backlog is %d", rounds, c.gate.Backlog())
		}
		for len(c.out) > 0 {
			c.finish(0, answered)
		}
		c.now = c.now.Add(time.Second)
	}
	if c.gate.Backlog() > 0 {
		c.t.Fatalf("the gate is quiet with a backlog of %d", c.gate.Backlog())
	}
	for _, obj := range c.requests {
		if c.gate.Repair(convert.ID(obj)) != nil {
			c.t.Fatalf("the gate is quiet, and the router of %s does not follow its status", obj.Name)
		}
	}
	if !c.domain.Frozen() {
		c.checkStatuses()
	}
	sent, summary := c.sent, c.topology().Status
	for _, name := range c.names() {
		c.accept(c.requests[name].DeepCopy())
	}
	c.now = c.now.Add(time.Hour)
	c.domain.Advance(c.now)
	c.readTopology()
	if !c.turn(64) || c.sent > sent || !reflect.DeepEqual(summary, c.topology().Status) {
		c.t.Fatalf("the controller writes at rest")
	}
}

func (c *cluster) checkStatuses() {
	clear(c.forged)
	for name, obj := range c.requests {
		if obj.Status.ObservedGeneration != obj.Generation || len(obj.Status.Conditions) == 0 {
			c.t.Fatalf("%s has no answer: %+v", name, obj.Status)
		}
	}
	g := c.domain.Graph()
	for a, used := range c.domain.Engine().Computer().Books.Ledger.Used() {
		name := g.Name(network.Arc(a))
		if load := c.load(direction{name.Link, name.From}); load != used || load > g.Capacity[a] {
			c.t.Fatalf("%v: the statuses hold %d and the engine %d, of %d", name, load, used, g.Capacity[a])
		}
	}
}
