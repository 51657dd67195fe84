package domain_test

import (
	"fmt"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

func TestTunnelsFollowTheStatus(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.Nodes[0].RouterID, s.Nodes[1].RouterID = "10.0.0.1", "10.0.0.2"
		s.Links[0].ForwardSID, s.Links[0].FromAddress, s.Links[0].ToAddress = 100, "10.1.0.1", "10.1.0.2"
		far := &s.Links[1]
		far.From, far.To, far.ReverseSID, far.FromAddress, far.ToAddress = "b", "a", 200, "10.2.0.2", "10.2.0.1"
	})
	f.apply("ns/x", spec{Bandwidth: "1G", Protection: v1alpha1.ProtectionLink})
	stored := f.requests["ns/x"].DeepCopy()
	stored.Status.Color = 1
	tunnel, _ := f.Routers().Tunnel(stored)
	got := fmt.Sprint(tunnel.Hold, tunnel.Path.Labels[0].Label, tunnel.Path.Addresses[0].Address, tunnel.Backup.Labels[0].Label, tunnel.Backup.Addresses[0].Address)
	if want := "false 100 10.1.0.2 200 10.2.0.2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	f.edit(func(s *v1alpha1.TopologySpec) { s.Nodes[0].PathSetup = v1alpha1.PathSetupRSVP })
	if declared, _ := f.Routers().Tunnel(stored); tunnel.KnownRSVP || !declared.KnownRSVP || declared.SR {
		t.Errorf("pathSetup: RSVP turns %+v into %+v", tunnel, declared)
	}
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateDown })
	if tunnel, wanted := f.Routers().Tunnel(stored); !wanted || !tunnel.Hold {
		t.Errorf("before the failover has landed, the tunnel is %+v", tunnel)
	}
	for reason, kept := range map[string]bool{v1alpha1.ReasonRestoring: true, v1alpha1.ReasonNoRoute: false} {
		stored.Status = v1alpha1.LSPRequestStatus{Phase: v1alpha1.PhasePending, Color: 1, Conditions: []metav1.Condition{{Type: v1alpha1.ConditionReady, Reason: reason}}}
		if tunnel, wanted := f.Routers().Tunnel(stored); wanted != kept || !tunnel.Hold {
			t.Errorf("with %s, wanted is %t and the tunnel %+v", reason, wanted, tunnel)
		}
	}
}

func TestAColorStaysWithItsHolder(t *testing.T) {
	f := newFixture(t)
	f.apply("ns/x", spec{Bandwidth: "1G"})
	x := f.requests["ns/x"]
	southbound.NewColors(f.ByPriority()).Assign(x, &x.Status)
	hashed := x.Status.Color

	// Another request has come to hold the color that x would be given.
	f.apply("ns/y", spec{Bandwidth: "1G"})
	y := f.requests["ns/y"]
	x.Status.Color, y.Status.Color = 0, hashed
	p := southbound.NewColors(f.ByPriority())
	if p.Assign(x, &x.Status); hashed == 0 || x.Status.Color != hashed+1 {
		t.Fatalf("x has %d beside %d", x.Status.Color, hashed)
	}
	x.Spec.Color = hashed
	if rival := p.Assign(x, &x.Status); rival == nil || rival.Name != "y" || x.Status.Color != hashed+1 {
		t.Fatalf("x has %d, and the rival %v", x.Status.Color, rival)
	}
	y.Spec.Color = 5
	p.Assign(y, &y.Status)
	if woken := p.Woken(); len(woken) != 1 || p.Assign(x, &x.Status) != nil || x.Status.Color != hashed || y.Status.Color != 5 {
		t.Fatalf("%v were woken; x has %d and y %d", woken, x.Status.Color, y.Status.Color)
	}
}
