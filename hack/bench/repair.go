package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
)

// benchRepair has scripted routers hold 50,000 LSPs, and withdraws the fullest link by BGP-LS.
func benchRepair(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	return withLab(ctx, 50000, "1M", func(l *lab) (err error) {
		speaker, err := l.describeRouters(ctx)
		if err != nil {
			return err
		}
		pce, err := localcluster.FreeAddress()
		if err != nil {
			return err
		}
		var fleet scriptedRouters
		defer func() { err = errors.Join(err, fleet.stop()) }()
		fleet.connect(&l.topology.Spec, pce)
		controller, err := l.StartController(ctx, l.binary, "--pcep-bind-address", pce, "--bgp-bind-address", "127.0.0.1:0")
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, controller.Stop()) }()
		if err := errors.Join(l.await(ctx, l.allBound), fleet.awaitLSPs(ctx, len(l.requests)), l.awaitQuiet(ctx)); err != nil {
			return err
		}
		return l.withdrawFullest(ctx, speaker, &fleet)
	})
}

// describeRouters gives the Topology what PCEP and BGP-LS need, and returns a peer that advertises it.
func (l *lab) describeRouters(ctx context.Context) (*bgplstest.Speaker, error) {
	spec := &l.topology.Spec
	for i := range spec.Nodes {
		n := &spec.Nodes[i]
		n.RouterID, n.SessionAddress = fmt.Sprintf("10.0.%d.%d", i/250, 1+i%250), fmt.Sprintf("127.1.%d.%d", i/250, 1+i%250)
		n.NodeSID = v1alpha1.Label(bgplstest.SRGBFirst + 1 + i)
	}
	for i := range spec.Links {
		link := &spec.Links[i]
		link.FromAddress, link.ToAddress = fmt.Sprintf("10.%d.%d.1", 1+i/250, i%250), fmt.Sprintf("10.%d.%d.2", 1+i/250, i%250)
		link.ForwardSID, link.ReverseSID = v1alpha1.Label(30000+2*i), v1alpha1.Label(30001+2*i)
	}
	speaker := &bgplstest.Speaker{ASN: 65000}
	speaker.Advertise(spec.DeepCopy())
	at, err := speaker.Listen(ctx, "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	spec.Discovery = &v1alpha1.Discovery{BGPLS: v1alpha1.BGPLS{
		LocalAS: 65000, Peers: []v1alpha1.BGPPeer{{Address: at.Addr().String(), Port: int32(at.Port()), ASN: 65000}},
	}}
	return speaker, l.Client.Update(ctx, l.topology)
}

// awaitQuiet waits until no status has been written for some seconds.
func (l *lab) awaitQuiet(ctx context.Context) error {
	before := -1
	return wait.PollUntilContextTimeout(ctx, 5*time.Second, 20*time.Minute, true, func(ctx context.Context) (bool, error) {
		writes, err := l.writes(ctx)
		quiet := writes == before
		before = writes
		return quiet, err
	})
}

func (l *lab) withdrawFullest(ctx context.Context, speaker *bgplstest.Speaker, fleet *scriptedRouters) error {
	link := l.topology.Status.FullestLinks[0].Name
	var page v1alpha1.LSPRequestList
	if err := l.Client.List(ctx, &page, client.Limit(1)); err != nil {
		return err
	}
	changes, err := l.Client.Watch(ctx, &page, &client.ListOptions{Raw: &metav1.ListOptions{ResourceVersion: page.ResourceVersion}})
	if err != nil {
		return err
	}
	defer changes.Stop()

	fleet.resetUpdates()
	began := time.Now()
	speaker.Withdraw(link)
	// Only the write that moves an LSP counts, and none that follows it.
	var lastStatus time.Duration
	moved := map[string]bool{}
	for quiet := false; !quiet; {
		select {
		case event := <-changes.ResultChan():
			r, isRequest := event.Object.(*v1alpha1.LSPRequest)
			if !isRequest {
				return errors.New("the watch on the requests ended early")
			}
			if r.Status.LastMove != nil && !moved[r.Name] {
				moved[r.Name], lastStatus = true, time.Since(began)
			}
		case <-time.After(10 * time.Second):
			quiet = true
		}
	}
	first, last, updates := fleet.updates()
	if updates < len(moved) || updates == 0 {
		return fmt.Errorf("%d LSPs moved, and the routers got %d updates", len(moved), updates)
	}
	fmt.Printf("  %d LSPs moved, with %d PCUpd. The first came after %v, the last after %v, and the last status after %v: %.0f times\n",
		len(moved), updates, first.Sub(began).Round(time.Millisecond), last.Sub(began).Round(time.Millisecond),
		lastStatus.Round(time.Millisecond), lastStatus.Seconds()/last.Sub(began).Seconds())
	return nil
}

// scriptedRouters are the routers of a topology. They note when they get a PCUpd.
type scriptedRouters struct {
	routers     []*pcctest.Router
	disconnects []func()

	mu          sync.Mutex
	first, last time.Time
	count       int
	faults      []error
}

func (s *scriptedRouters) connect(spec *v1alpha1.TopologySpec, pce string) {
	for _, n := range spec.Nodes {
		r := &pcctest.Router{Address: netip.MustParseAddr(n.SessionAddress), Offer: pcctest.SR, Updated: s.noteUpdate}
		s.routers = append(s.routers, r)
		r.Connect(s, pce)
	}
}

func (s *scriptedRouters) awaitLSPs(ctx context.Context, want int) error {
	return wait.PollUntilContextTimeout(ctx, 2*time.Second, 20*time.Minute, true, func(context.Context) (bool, error) {
		have := 0
		for _, r := range s.routers {
			have += len(r.LSPs())
		}
		return have == want, nil
	})
}

func (s *scriptedRouters) noteUpdate() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last = time.Now()
	if s.count == 0 {
		s.first = s.last
	}
	s.count++
}

func (s *scriptedRouters) resetUpdates() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count = 0
}

func (s *scriptedRouters) updates() (first, last time.Time, count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.first, s.last, s.count
}

// Errorf and Cleanup make it a pcctest.Owner.
func (s *scriptedRouters) Errorf(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, fmt.Errorf(format, args...))
}

func (s *scriptedRouters) Cleanup(disconnect func()) {
	s.disconnects = append(s.disconnects, disconnect)
}

func (s *scriptedRouters) stop() error {
	for _, disconnect := range s.disconnects {
		disconnect()
	}
	return errors.Join(s.faults...)
}
