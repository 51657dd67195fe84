package lab

import (
	"flag"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/lab"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

var outage = flag.Duration("lab.outage", 0, "how long to stop the API server for; 0 skips that test")

func TestNoPingIsLostWhileTheAPIServerIsAway(t *testing.T) {
	if *outage == 0 {
		t.Skip("is slow; run make test-lab TESTFLAGS=-lab.outage=2m")
	}
	s := newScene(t)
	// It is the lease, with its shipped duration, that makes an outage dangerous.
	s.must(s.RestartController(s.ctx, "--leader-elect", "--leader-election-namespace", localcluster.Namespace))
	t.Cleanup(func() { s.must(s.RestartController(s.ctx)) })
	s.kubectl("apply", "-f", "config/lab/video.yaml")
	video := s.awaitUp("video", "ams > par > fra")
	s.expectPings(video, "ams > par > fra", "fra > ams")

	// The pings go on for long enough to see the controller lead again.
	const interval, recovery = 100 * time.Millisecond, 45 * time.Second
	during := s.pingMeanwhile(guest.Ping{Flow: video, Count: int((*outage + recovery) / interval), Interval: interval})
	s.must(s.Cluster.StopAPIServer())
	time.Sleep(*outage)
	s.must(s.Cluster.StartAPIServer(s.ctx))
	trace := during()
	t.Logf("%d of %d pings were answered", trace.Received, trace.Sent)
	// A router that drops the path may still deliver the pings, by the IGP.
	if trace.Received != trace.Sent || lab.Route(trace.Out) != "ams > par > fra" {
		t.Errorf("every ping should have gone through the tunnel: %+v", trace)
	}

	t.Log("the same controller repairs a cut afterwards")
	s.cut("par-fra")
	s.awaitUp("video", "ams > par > zrh > fra")
	s.expectPings(video, "ams > par > zrh > fra", "fra > ams")
}
