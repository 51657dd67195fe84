package lab

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// This FRR has no BGP-LS. So the lab reads the traffic-engineering database of
// the first router, and a speaker on the host advertises it to the controller.
const (
	// speakerAddress and speakerASN are the peer that TopologyFile names.
	speakerAddress = "192.0.2.200"
	speakerASN     = 65000
	// controllerBGP is where the controller listens.
	controllerBGP = guest.HostAddress + ":179"
	// feedInterval is the time between readings while IS-IS is flooding a change.
	feedInterval = 100 * time.Millisecond
)

func (l *Lab) readDatabase(ctx context.Context) (linkstate.Database, error) {
	text, err := l.show(ctx, l.design.plan.Routers[0].Name, "isisd", "show isis mpls-te database json")
	if err != nil {
		return linkstate.Database{}, err
	}
	return linkstate.ReadFRR([]byte(text))
}

// startFeed waits until IS-IS knows every link, so that none starts in a hold-down,
// and then until the controller has heard of them.
func (l *Lab) startFeed(ctx context.Context) error {
	err := l.await(ctx, "the traffic-engineering database", func(ctx context.Context) error {
		db, err := l.readDatabase(ctx)
		labelled := slices.DeleteFunc(db.Links, func(link linkstate.Link) bool { return len(link.SIDs) == 0 })
		if want := len(l.design.plan.Arcs()); err == nil && len(labelled) < want {
			return fmt.Errorf("it has labels for %d of %d directions of links", len(labelled), want)
		}
		return err
	})
	if err != nil {
		return err
	}
	feeding, stop := context.WithCancel(context.WithoutCancel(ctx))
	l.stopFeed = stop
	go l.feed(feeding)
	return l.awaitDiscovery(ctx)
}

// feed keeps the speaker equal to the router, and in session with the controller.
func (l *Lab) feed(ctx context.Context) {
	speaker := &bgplstest.Speaker{ASN: speakerASN, Source: netip.MustParseAddr(speakerAddress)}
	for ; ctx.Err() == nil; time.Sleep(feedInterval) {
		db, err := l.readDatabase(ctx)
		if err != nil {
			speaker.Reset() // as a router that has failed would
			continue
		}
		speaker.Set(db)
		if speaker.Sessions() == 0 {
			_ = speaker.Dial(ctx, netip.MustParseAddrPort(controllerBGP)) // The Topology's status shows a session that is down.
		}
		_, _ = call[struct{}](ctx, l.Network, "AwaitFlooding", struct{}{}) // If it fails, so does the next reading.
	}
}

func (l *Lab) awaitDiscovery(ctx context.Context) error {
	return l.await(ctx, "BGP-LS", func(ctx context.Context) error {
		var t v1alpha1.Topology
		if err := l.Cluster.Client.Get(ctx, client.ObjectKeyFromObject(l.Topology), &t); err != nil {
			return err
		}
		if t.Status.Discovery == nil || t.Status.Discovery.Learned == nil {
			return errors.New("the Topology's status has no labels")
		}
		return nil
	})
}
