package lab

import (
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

const measureTunnels = `{"spec": {"lspTraffic": {
	"query": "sum by (namespace, name) (rate(lab_tunnel_bytes_total[4s])) * 8", "window": "4s", "interval": "1s"}}}`

func TestPacketsThroughATunnelRaiseItsReservation(t *testing.T) {
	s := newScene(t)
	stop, err := s.StartPrometheus()
	s.must(err)
	t.Cleanup(stop)
	s.kubectl("patch", "topology", "lab", "--type", "merge", "-p", measureTunnels)
	t.Cleanup(func() {
		s.kubectl("patch", "topology", "lab", "--type", "merge", "-p", `{"spec": {"lspTraffic": null}}`)
	})

	t.Log("a small tunnel, on a link that has 300k for it")
	s.apply("filler", "ingress: ams, egress: fra, bandwidth: 999700k")
	s.awaitUp("filler", "ams > fra")
	s.apply("elastic", "ingress: ams, egress: fra, bandwidth: 50k, autoBandwidth: {min: 50k, max: 100M}")
	elastic := s.awaitUp("elastic", "ams > fra")

	// With its headers, each ping is 1,442 bytes.
	const offered = 1442 * 8 * 50
	t.Logf("send %d bit/s through it", offered)
	load := guest.Ping{Flow: elastic, Count: 100, Size: 1400, Interval: time.Second / 50}
	s.await("its route", "ams > par > fra", func() string {
		s.ping(load)
		return s.request("elastic").Status.Route
	})
	status := s.request("elastic").Status
	reserved, err := status.Bandwidth.BitsPerSecond()
	s.must(err)
	// On a busy machine the pings come in bursts, and the reservation follows their peak.
	if reserved <= 300_000 || reserved > 4*offered || status.LastMove == nil || status.LastMove.Cause != "Resized" {
		t.Errorf("it should have moved to make room for about %d bit/s: %+v", offered, status)
	}
	t.Logf("it has grown to %s, and moved", status.Bandwidth)
	s.expectPings(elastic, "ams > par > fra", "fra > ams")

	t.Log("with no traffic, it shrinks again")
	s.await("its bandwidth", "50k", func() string { return string(s.request("elastic").Status.Bandwidth) })
}
