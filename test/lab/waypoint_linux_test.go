package lab

import "testing"

func TestPacketsPassAWaypointAndComeBackOverTheSameLinks(t *testing.T) {
	s := newScene(t)
	s.apply("circuit", "ingress: ams, egress: fra, bandwidth: 100M, via: [lon], bidirectional: true")
	circuit := s.awaitUp("circuit", "ams > lon > par > fra")
	s.expectPings(circuit, "ams > lon > par > fra", "fra > par > lon > ams")

	t.Log("both directions are repaired, and still pass the waypoint")
	s.cut("par-fra")
	s.awaitUp("circuit", "ams > lon > par > zrh > fra")
	s.expectPings(circuit, "ams > lon > par > zrh > fra", "fra > zrh > par > lon > ams")
}
