package provision

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

func (r *rig) serve(tunnels ...Tunnel) {
	r.Apply("net", Change{Whole: true, Routers: []netip.Addr{first}, ServesConfigured: true, Put: tunnels})
}

func (r *rig) awaitListing(count int) (listing *Listing) {
	r.t.Helper()
	pcctest.Await(r.t, "the number of configured LSPs", count, func() int {
		listing = r.Configured("net")[first]
		if listing == nil || listing.Away {
			return -1
		}
		return len(listing.LSPs)
	})
	return listing
}

func delegated(id uint32, name string) wire.LSP {
	return wire.LSP{ID: id, Name: name, Setup: wire.SR, Delegated: true, Enabled: true, Source: first, Destination: second, Bandwidth: new(float32(7))}
}

func pathFor(c Configured, path ...uint32) Tunnel {
	return Tunnel{Key: "x", Router: first, Configured: c.ConfiguredID, Query: c.Query, Bandwidth: 1, Path: labels(path...)}
}

func TestADelegatedLSPGetsAPathAndNothingElse(t *testing.T) {
	r, l := newRig(t, patient), delegated(1, "gold\x00")
	l.Metrics = []wire.Metric{{Type: wire.MetricHops, Bound: true, Value: 3}}
	r.serve()
	c := r.open(both)
	c.Sync(l)
	listed := r.awaitListing(1).LSPs[0]
	r.serve(pathFor(listed, 16))
	sent := next[wire.Update](t, c)
	if listed.Name != "gold" || sent.ID != 1 || sent.Path[0].Label != 16 || *sent.Bandwidth != 7 || !slices.Equal(sent.Metrics, l.Metrics) {
		t.Fatalf("got %+v for %+v", sent, listed)
	}
	report(c, wire.LSP{SRP: sent.SRP, ID: 1, Setup: wire.SR, Delegated: true, Status: wire.Up, Path: sent.Path})
	r.await("x", Up)

	// The router does not answer when it loses its path, and must get the same one again later.
	r.serve(Tunnel{Key: "x", Router: first, Configured: listed.ConfiguredID, Hold: true, Withdraw: true})
	if m, _ := c.Next().(wire.EmptyUpdate); !m.LSP.Delegated || m.LSP.ID != 1 {
		t.Fatalf("got %+v", m)
	}
	r.serve(pathFor(listed, 16))
	next[wire.Update](t, c)
	r.want("net")
	r.quiet(c)
	report(c, wire.LSP{ID: 1, Removed: true})
	if listing := r.awaitListing(0); !listing.IsGone(listed.ConfiguredID) || listing.IsGone(ConfiguredID{Name: "yet to come"}) {
		t.Errorf("got %+v", listing)
	}
}

func TestARefusedDelegationIsDeclinedUnlessThatDoesHarm(t *testing.T) {
	for dialect, want := range map[string][]uint32{"Standard": {1, 2}, "Basic": {1}, "FRR": nil} {
		r, fromPCE := newRig(t, patient), delegated(2, "same")
		fromPCE.Created, fromPCE.Path = true, labels(16).Labels
		r.serve()
		r.declare(Settings{Dialect: dialect})
		c := r.open(both)
		c.Sync(delegated(1, "same"), fromPCE)
		lsps := r.awaitListing(2).LSPs
		r.Refuse("net", map[netip.Addr][]ConfiguredID{first: {lsps[0].ConfiguredID, lsps[1].ConfiguredID}})
		for range want {
			if m, _ := c.Next().(wire.EmptyUpdate); m.LSP.Delegated || !slices.Contains(want, m.LSP.ID) {
				t.Fatalf("%s got %+v", dialect, m)
			}
		}
		r.want("net") // so that a ping gets NO-PATH
		r.lapse(c, 1000*time.Hour)
		r.quiet(c)
	}
}

func TestQueries(t *testing.T) {
	r := newRig(t, patient)
	r.serve()
	c := r.open(both)
	c.Sync()
	ask := func(id uint32, listed int) Configured {
		c.Send(wire.Request{Queries: []wire.Query{{ID: id, Setup: wire.SR, Source: first, Destination: second}}})
		lsps := r.awaitListing(listed).LSPs
		return lsps[len(lsps)-1]
	}
	reply := func(id uint32) wire.Reply {
		return wire.Reply{Query: wire.Query{ID: id, Setup: wire.SR}, Path: labels(16).Labels}
	}

	r.serve(pathFor(ask(1, 1), 16))
	c.Expect(reply(1))
	r.mu.Lock()
	r.routers[first].peer.expire(time.Now().Add(11 * time.Hour)) // no report has come
	r.mu.Unlock()
	r.awaitListing(0)

	noRoom := pathFor(ask(2, 1))
	noRoom.Hold = true
	r.serve(noRoom)
	c.Expect(wire.NoPath{Query: reply(2).Query})
	r.awaitListing(0)

	asked := ask(3, 1)
	r.serve(pathFor(asked, 16))
	c.Expect(reply(3))
	l := delegated(9, "gold")
	l.Path = labels(16).Labels
	report(c, l)
	pcctest.Await(t, "what the LSP was", asked.Query, func() string { return r.awaitListing(1).LSPs[0].Formerly })
}

func TestAnUpdateCannotUndoAnEditThatFRRHasYetToReport(t *testing.T) {
	r, l := newRig(t, patient), delegated(1, "gold")
	l.Metrics = []wire.Metric{{Type: wire.MetricHops, Bound: true, Value: 3}}
	r.serve()
	r.declare(Settings{Dialect: "FRR"})
	c := r.open(pcctest.SR)
	c.Sync(l)
	r.serve(pathFor(r.awaitListing(1).LSPs[0], 16))
	if sent := next[wire.Update](t, c); sent.Bandwidth != nil || len(sent.Metrics) > 0 {
		t.Fatalf("got %+v", sent)
	}
}

func TestFRRIsLeftWaitingAndItsRepeatedQueryIsTheSame(t *testing.T) {
	r := newRig(t, patient)
	r.serve()
	r.declare(Settings{Dialect: "FRR"})
	c, l := r.open(pcctest.SR), delegated(1, "gold")
	c.Sync()
	query := func(id uint32) wire.Request {
		return wire.Request{Queries: []wire.Query{{ID: id, Setup: wire.SR, Source: first, Destination: second, LSP: &wire.LSP{Bandwidth: l.Bandwidth}}}}
	}
	c.Send(query(1))
	asked := r.awaitListing(1).LSPs[0]
	known := pathFor(asked, 16)
	known.Configured.Name, known.Hold = "gold", true
	r.serve(known)
	r.await("x", "")
	c.Send(wire.Cancel{IDs: []uint32{1}}, query(2))
	pcctest.Await(t, "the second query", true, func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return r.routers[first].peer.queries[asked.key()].ID == 2
	})
	known.Hold = false
	r.serve(known)
	c.Expect(wire.Reply{Query: wire.Query{ID: 2, Setup: wire.SR}, Path: labels(16).Labels})
}

func TestAQueryForOneOfOurOwnLSPsIsNeverListed(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.serve(x)
	c, l := r.open(pcctest.SR), held("net", 1, x)
	c.Sync()
	c.Send(wire.Request{Queries: []wire.Query{{ID: 1, Source: first, Destination: second, LSP: &wire.LSP{Bandwidth: l.Bandwidth}}}})
	l.SRP, l.Path, l.Source, l.Destination = next[wire.Initiate](t, c).SRP, nil, first, second
	r.awaitListing(0)
	report(c, l)
	c.Expect(wire.NoPath{Query: wire.Query{ID: 1}})
	next[wire.Update](t, c)
}
