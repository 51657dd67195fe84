package controllers

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

var (
	peerDesc      = describe("bgp_peer_synchronized", "1 while a BGP-LS peer has a session and has sent all that it knows, else 0.", "peer")
	discardedDesc = describe("bgp_discarded_total", "Malformed BGP-LS NLRI and attributes that were skipped.")
	watchedDesc   = describe("watched_links", "The links that follow the network, by state: Up, Held (in their hold-down) or Down.", "state")
	frozenDesc    = describe("discovery_frozen", "1 while the feed lacks more links than maxDownPercent allows, else 0.")
	driftedDesc   = describe("topology_drifted", "1 while the network differs from the Topology's spec, else 0.")

	discoveryDescs = []*prometheus.Desc{peerDesc, discardedDesc, watchedDesc, frozenDesc, driftedDesc}
)

// measureDiscovery gives no series for a topology that is not followed.
func (w *worker) measureDiscovery() []prometheus.Metric {
	v := w.view
	if v == nil || w.followed == nil {
		return nil
	}
	flag := map[bool]float64{true: 1}
	down, held := len(v.Status.DownLinks), len(v.Status.HeldLinks)
	measured := []prometheus.Metric{
		prometheus.MustNewConstMetric(discardedDesc, prometheus.CounterValue, float64(w.feed.discarded.Load()), w.name),
		gauge(watchedDesc, float64(v.Watched-down), w.name, "Up"),
		gauge(watchedDesc, float64(held), w.name, "Held"),
		gauge(watchedDesc, float64(down-held), w.name, "Down"),
		gauge(frozenDesc, flag[v.Frozen], w.name),
		gauge(driftedDesc, flag[v.Drifted.Holds], w.name),
	}
	for _, p := range v.Status.Peers {
		measured = append(measured, gauge(peerDesc, flag[p.State == v1alpha1.PeerSynchronized], w.name, p.Address))
	}
	return measured
}
