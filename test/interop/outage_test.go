package interop

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestRoutersKeepTheirPathsWhileTheControlPlaneIsAway(t *testing.T) {
	if !isolated(t) {
		return
	}
	// The default outlasts the lease, and then the 30 s after which FRR drops the paths of a lost session.
	outage, err := time.ParseDuration(cmp.Or(os.Getenv("TRUNKLINE_OUTAGE"), "55s"))
	must(t, err)
	flags := []string{"--leader-election-lease-duration", "15s", "--pcep-keepalive", "0"}
	l := newLab(t, fmt.Sprintf(topology, "Up"), flags...)
	a := newRouter(t, "a", 1, watchedTimers)
	a.startPathd()
	l.apply(request("gold", "ingress: a, egress: b, bandwidth: 1G"))
	l.expect(a, map[string]string{"gold": "24012"})
	standby, err := l.launch(flags...)
	must(t, err)
	t.Cleanup(func() { must(t, standby.Stop()) })

	l.step("stop the API server for " + outage.String())
	state := func() string {
		return fmt.Sprint(a.policies(), a.operations(), a.connected(), strings.Count(l.controller.Log(), "Opened a PCEP session"))
	}
	before := state()
	must(t, l.cluster.StopAPIServer())
	for end := time.Now().Add(outage); time.Now().Before(end); time.Sleep(2 * time.Second) {
		if now := state(); now != before {
			t.Fatalf("the policies, operations and sessions went from %s to %s", before, now)
		}
	}

	l.step("start it again, and fail a link")
	must(t, l.cluster.StartAPIServer(t.Context()))
	l.apply(fmt.Sprintf(topology, "Down"))
	l.expect(a, map[string]string{"gold": "16002"})
	if n := strings.Count(l.controller.Log()+standby.Log(), "Opened a PCEP session"); n != 1 {
		t.Errorf("it took %d sessions", n)
	}

	l.step("hang the leader")
	must(t, standby.Stop()) // it could not take the leader's address, as it would through a Service
	hungAt := time.Now()
	must(t, l.controller.Process.Signal(syscall.SIGSTOP))
	await(t, "the session", "false", func() string { return fmt.Sprint(a.connected()) })
	took, paths := time.Since(hungAt), strings.Count(a.show("show sr-te policy detail"), hasPath)
	must(t, l.controller.Process.Signal(syscall.SIGCONT))
	t.Logf("the router left after %.0f s", took.Seconds())
	if paths != 1 {
		t.Errorf("it left with %d paths", paths)
	}
	await(t, "the session", "true", func() string { return fmt.Sprint(a.connected()) })
}
