package simulation

import (
	"fmt"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/test/simulation/judge"
)

const (
	// silence outlasts every timer that the controller may be waiting for.
	silence = 45 * time.Second
	// patience is how long a controller gets to fall silent.
	patience = 10 * time.Minute
)

// build draws a network, its routers and its first objects. One seed in 64 has 40 nodes.
func (w *world) build(seed uint64) {
	nodes := 4 + w.IntN(6)
	if seed%64 == 0 {
		nodes = 40
	}
	ends := w.ring(nodes)
	if links := geant(); nodes == 40 && links != nil {
		ends = links
	}
	w.pcep, w.bgp = !w.oneIn(4), !w.oneIn(4)
	w.favoured = []string{pick(w, features...), pick(w, features...)}
	w.plant = w.buildNetwork(nodes, ends)
	w.spec = *w.plant.DeepCopy()
	w.drawPolicy(&w.spec)
	if w.pcep {
		w.spec.RouterRequests = w.drawRouterRequests()
	}
	for _, n := range w.plant.Nodes {
		if w.pcep {
			w.routers = append(w.routers, &router{w: w, node: n, lsps: map[uint32]wire.LSP{}})
		}
	}
	for _, name := range append([]string{routersNamespace}, tenants...) {
		w.label(name, "paying")
	}
	w.applyTopology()
	w.server.apply(w.drawProfile())
}

// beat is what happens by itself: the lease is renewed, and routers connect.
func (w *world) beat() {
	w.keepLease()
	for _, r := range w.routers {
		r.keepSession()
	}
	w.after(w.upTo(3*time.Second), nil, w.beat)
}

func (w *world) label(namespace, tier string) {
	w.judge.Relabelled()
	w.server.apply(&metav1.PartialObjectMetadata{ObjectMeta: metav1.ObjectMeta{Name: namespace, Labels: map[string]string{"tier": tier}}})
}

func (w *world) applyTopology() {
	w.server.apply(&api.Topology{ObjectMeta: metav1.ObjectMeta{Name: topologyName}, Spec: w.spec})
}

// busyRound mixes operations and faults, in bursts and with pauses.
func (w *world) busyRound(operations int) {
	w.slowness = pick(w, time.Millisecond, 5*time.Millisecond, 40*time.Millisecond)
	w.ambush = pick(w, 0, 3, 10)
	calm := pick(w, 3, 10, 30) // operations on requests for each on the network
	for i := 0; i < operations && w.judge.Violation == nil; i++ {
		w.operations++
		switch {
		case w.oneIn(calm):
			w.changeNetwork()
		case w.spec.RouterRequests != nil && w.oneIn(5):
			w.configureTunnel()
		default:
			w.changeRequest()
		}
		if w.oneIn(2) {
			w.run(w.upTo(pick(w, w.slowness, 4*w.slowness, 20*w.slowness, time.Second)))
		}
		if w.oneIn(15) {
			w.fault()
		}
	}
	w.run(w.upTo(time.Second))
	w.ambush = 0
	w.rest()
}

// quietRound puts one of the rules about doing nothing to the test.
func (w *world) quietRound() {
	rule := pick(w, judge.StatusIsTheState, judge.MistakesAreHarmless, judge.MistakesAreHarmless, judge.IdleIsSilent)
	w.note("a quiet round for rule", fmt.Sprint(rule))
	w.judge.Expect(rule)
	switch rule {
	case judge.StatusIsTheState:
		w.faults++
		w.crash()
	case judge.MistakesAreHarmless:
		w.operations++
		undo := w.mistake()
		w.run(w.upTo(time.Second))
		w.crashOrLose()
		w.run(w.upTo(30 * time.Second))
		undo()
	default:
		w.advertise()
	}
	w.rest()
}

// rest waits until all trouble is over and the controller is silent, and has the judge look at the result.
func (w *world) rest() {
	w.slowness = time.Millisecond
	w.lasting(0)
	for limit := time.Now().Add(patience); time.Since(w.activeAt) < silence && w.judge.Violation == nil; {
		w.run(silence - time.Since(w.activeAt))
		if time.Now().After(limit) {
			w.judge.Violate(judge.IdleIsSilent, "the controller still writes %v after the last change", patience)
		}
	}
	w.note("rest")
	if w.judge.Violation == nil {
		w.judge.Rest(w.routersLSPs(), w.pcep, w.bgp)
	}
}

func (w *world) changeRequest() {
	meta := metav1.ObjectMeta{Namespace: pick(w, tenants...), Name: fmt.Sprint("r", w.IntN(3*len(w.plant.Nodes)/2))}
	r := &api.LSPRequest{ObjectMeta: meta, Spec: w.drawRequest()}
	old, exists := w.server.store[requests][keyOf(r)].(*api.LSPRequest)
	switch choice := w.IntN(6); {
	case !exists || choice == 0:
	case choice == 1:
		bandwidth := r.Spec.Bandwidth
		r.Spec, r.Spec.Bandwidth = old.Spec, bandwidth
	case choice == 2 && old.Spec.AutoBandwidth != nil:
		r.Spec = old.Spec
	default:
		w.server.remove(requests, keyOf(r))
		delete(w.traffic, keyOf(r))
		return
	}
	if r.Spec.AutoBandwidth != nil {
		w.traffic[keyOf(r)] = 500 + w.IntN(8000)
	}
	w.server.apply(r)
}

func (w *world) changeNetwork() {
	l, n := &w.spec.Links[w.IntN(len(w.spec.Links))], &w.spec.Nodes[w.IntN(len(w.spec.Nodes))]
	switch w.IntN(14) {
	case 0, 1:
		l.Capacity = gigabits(pick(w, 5, 10, 10, 20))
	case 2:
		l.State = pick(w, api.StateDown, api.StateDraining)
	case 3:
		n.State = sometimes(w, 2, pick(w, api.StateDown, api.StateDraining))
	case 4, 5:
		for i := range w.spec.Links {
			w.spec.Links[i].State, w.spec.Nodes[i%len(w.spec.Nodes)].State = "", ""
		}
	case 6:
		w.paint(l)
		l.Delay = pick[api.Duration](w, "1ms", "3ms", "8ms")
	case 7:
		if w.oneIn(len(w.spec.Nodes) / 3) { // a search costs as much as thousands of other operations on a large network
			w.spec.Reoptimize = fmt.Sprint("token", w.revisions)
		}
	case 8:
		w.drawPolicy(&w.spec)
	case 9:
		from, to := w.drawEnds()
		w.traffic[from+">"+to] = 1000 + w.IntN(9000)
		w.server.apply(w.drawProfile())
	default:
		w.cutOrMend(l.Name)
	}
	w.applyTopology()
}

// cutOrMend keeps too few links down for the feed to count as broken.
func (w *world) cutOrMend(link string) {
	if len(w.cut) >= min(3, len(w.plant.Links)/4) {
		link = w.plant.Links[slices.IndexFunc(w.plant.Links, func(l api.Link) bool { return w.cut[l.Name] })].Name
	}
	down := !w.cut[link]
	delete(w.cut, link)
	if down {
		w.cut[link] = true
	}
	w.note("link", link, "is cut:", fmt.Sprint(down))
	w.judge.LinkCut(link, down)
	w.advertise()
}

// mistake does what a careless operator might, and returns what undoes it.
func (w *world) mistake() (undo func()) {
	profile := w.server.store[profiles]["/profile"]
	switch w.IntN(4) {
	case 0:
		broken := &api.Topology{ObjectMeta: metav1.ObjectMeta{Name: topologyName}, Spec: *w.spec.DeepCopy()}
		broken.Spec.Links = broken.Spec.Links[:1]
		broken.Spec.Links[0].To = "nowhere"
		w.server.apply(broken)
	case 1:
		w.server.remove(topologies, "/"+topologyName)
	case 2:
		w.server.remove(profiles, "/profile")
	default:
		w.label(tenants[0], "mistyped")
	}
	return func() {
		w.applyTopology()
		w.server.apply(profile)
		w.label(tenants[0], "paying")
	}
}

func (w *world) fault() {
	switch w.IntN(24) {
	case 0:
		w.faults++
		w.rebuildCluster()
	case 1, 2:
		w.faults++
		undo := w.mistake()
		w.run(w.upTo(time.Second))
		undo()
	case 3:
		w.faults++
		if len(w.routers) > 0 {
			r := pick(w, w.routers...)
			w.note("the router restarts:", r.node.Name)
			r.hangUp()
			clear(r.lsps)
		}
	default:
		w.crashOrLose()
	}
}

// crashOrLose injects a fault that leaves the network and the stored objects as they are.
func (w *world) crashOrLose() {
	w.faults++
	span, p, choice := w.upTo(pick(w, time.Second, 25*time.Second)), w.leader, w.IntN(13)
	until := w.lasting(span)
	w.note("fault", fmt.Sprint(choice, " for ", span))
	switch {
	case choice < 3:
		w.flakyUntil = until
	case choice == 3:
		w.outageUntil = until
	case choice == 4:
		w.monitoringUntil = until
	case choice == 5:
		w.losePeer(span)
	case choice == 6 && len(w.routers) > 0:
		r := pick(w, w.routers...)
		r.awayUntil = until
		r.hangUp()
	case p == nil:
	case choice == 7:
		p.pausedUntil = later(p.pausedUntil, until)
	case choice == 8:
		k := kind(w.IntN(int(kinds)))
		p.deaf[k] = true
		w.after(span, p, func() { p.relist(k) })
	case choice == 9:
		watch := &p.watches[w.IntN(int(kinds))]
		watch.last = later(watch.last, until)
	default:
		w.crash()
	}
}

// mayAmbush aims a fault at the worst moment, which chance alone would seldom hit: the write of a
// move hangs, and its leader ends. The write may then land at any time in its successor's term.
func (w *world) mayAmbush(p *process, next *api.LSPRequest) {
	stored, _ := w.server.store[requests][keyOf(next)].(*api.LSPRequest)
	if w.ambush == 0 || stored == nil || stored.Status.Path == nil || stored.Status.Route == next.Status.Route || !w.oneIn(w.ambush) {
		return
	}
	w.faults++
	w.note("fault: an ambush")
	span := w.upTo(5 * w.slowness)
	w.outageUntil = later(w.outageUntil, w.lasting(span))
	if !w.oneIn(3) {
		w.after(span, nil, func() {
			p.kill()
			w.keepLease()
		})
	}
}

func (w *world) losePeer(span time.Duration) {
	peer := w.IntN(3)
	if peer == 2 {
		w.hollowUntil = time.Now().Add(span)
	} else {
		w.peersAway[peer] = true
	}
	w.advertise()
	w.after(span, nil, func() {
		w.peersAway = [2]bool{}
		w.advertise()
	})
}

// crash ends the leader. Its successor may start at once, as it does when the lease was released.
func (w *world) crash() {
	w.lasting(0)
	if w.leader != nil {
		w.leader.kill()
	}
	if w.oneIn(2) {
		w.keepLease()
	}
}

// rebuildCluster applies everything anew, without statuses, while the routers keep their LSPs.
func (w *world) rebuildCluster() {
	w.note("the cluster is rebuilt")
	for len(w.processes) > 0 {
		w.processes[0].kill()
	}
	var all []client.Object
	for k := range namespaces {
		for _, key := range w.server.keys(k) {
			if obj := w.server.store[k][key]; obj.GetNamespace() != routersNamespace {
				all = append(all, obj)
			}
			w.server.remove(k, key)
		}
	}
	w.server.recent = nil
	w.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	for _, obj := range all {
		w.server.apply(obj)
		w.run(w.upTo(pick(w, time.Millisecond, 500*time.Millisecond)))
	}
}
