package interop

import (
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// pathd stops answering if a read ends within a message: because TCP has cut one in
// two, as it does on a slow link, or because over 64 KiB were waiting.
func TestABurstOnASlowLinkToABusyRouter(t *testing.T) {
	if !isolated(t) {
		return
	}
	const count = 600
	servePCEAddress(t)
	r := newRouter(t, "c", 3, "")
	if out, err := exec.Command("tc", "qdisc", "add", "dev", r.link, "root", "tbf", "rate", "1mbit", "burst", "1600", "latency", "5s").CombinedOutput(); err != nil {
		t.Logf("the link keeps its full speed, as tc says: %v: %s", err, out)
	}
	listener, err := net.Listen("tcp", pceAddress+":4189")
	must(t, err)
	fleet, served := provision.New(provision.Config{}), make(chan error)
	go func() { served <- fleet.Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, <-served) })

	ingress := netip.MustParseAddr(r.id)
	var tunnels []provision.Tunnel
	for i := range count {
		tunnels = append(tunnels, provision.Tunnel{
			Key: fmt.Sprint("default/request-", i), Router: ingress, Source: ingress, Destination: netip.MustParseAddr("10.0.0.2"),
			Color: uint32(100 + i), SR: true, Bandwidth: 1e6, Path: provision.Route{Labels: []wire.Hop{{Label: 16004}, {Label: 24042}}},
		})
	}
	awaitProgrammed := func(want int) {
		await(t, "the number of programmed LSPs", fmt.Sprint(want), func() string {
			n := 0
			for _, tunnel := range tunnels {
				if fleet.State("burst", tunnel.Key).Programmed() {
					n++
				}
			}
			return fmt.Sprint(n)
		})
	}
	fleet.Apply("burst", provision.Change{Whole: true, Routers: []netip.Addr{ingress}, Put: tunnels[:1]})
	r.startPathd()
	awaitProgrammed(1)
	fleet.News("burst") // of this session

	must(t, r.pathd.Process.Signal(syscall.SIGSTOP))
	fleet.Apply("burst", provision.Change{Put: tunnels})
	time.Sleep(1500 * time.Millisecond) // enough for all of them to cross the link
	must(t, r.pathd.Process.Signal(syscall.SIGCONT))
	awaitProgrammed(count)
	if _, offers := fleet.News("burst"); len(offers) > 0 {
		t.Error("it took a new session")
	}
	if got := strings.Count(r.show("show sr-te policy detail"), hasPath); got != count {
		t.Errorf("the router has %d paths, want %d", got, count)
	}
}
