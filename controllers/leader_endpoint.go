package controllers

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	discoveryv1 "k8s.io/api/discovery/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

const (
	endpointPeriod  = 5 * time.Second
	endpointManager = "te.trunkline.dev"

	withdrawTimeout = 2 * time.Second
	// endpointLinger is the time that nodes get to hear of a withdrawal.
	endpointLinger = 5 * time.Second
)

// leaderEndpoint points the PCEP or BGP Service at the leader, by writing its one EndpointSlice.
//
// Readiness cannot do that, since a standby must be Ready for a rollout to go on.
// Nor can a label on the Pod, which a leader that hangs would keep. Here each
// leader overwrites the last, and a write of a former leader that comes late
// fails on its resourceVersion.
//
// A leader that stops withdraws its address. If a router's SYN were sent on to a Pod that
// is gone, the node would remember that choice for two minutes, and would make it again
// for every retry from the same port. PCEP routers such as FRR always use the same port.
type leaderEndpoint struct {
	protocol string // names the port, and begins the flags
	service  client.ObjectKey
	pod      netip.Addr
	node     string
	port     int32

	client client.Client
	live   client.Reader
	lease  *Lease
	log    *slog.Logger
}

func (o PCEPOptions) leaderEndpoint() (*leaderEndpoint, error) {
	port, err := o.port()
	if err != nil {
		return nil, err
	}
	return newLeaderEndpoint("pcep", o.Service, o.PodIP, o.NodeName, port)
}

func newLeaderEndpoint(protocol, service, podIP, node string, port int32) (e *leaderEndpoint, err error) {
	e = &leaderEndpoint{protocol: protocol, node: node, port: port}
	e.service.Namespace, e.service.Name, _ = strings.Cut(service, "/")
	if e.service.Namespace == "" || e.service.Name == "" {
		return nil, fmt.Errorf("--%s-service: %q is not NAMESPACE/NAME", protocol, service)
	}
	e.pod, err = netip.ParseAddr(podIP)
	if err != nil {
		return nil, fmt.Errorf("--%s-service needs --%[1]s-pod-ip, and %q is no IP address", protocol, podIP)
	}
	return e, nil
}

// Start implements manager.Runnable.
func (e *leaderEndpoint) Start(ctx context.Context) error {
	wait.UntilWithContext(ctx, func(ctx context.Context) {
		if err := e.publish(ctx, true); err != nil && ctx.Err() == nil {
			e.log.Error("Could not point the Service at this Pod", "service", e.service.String(), "error", err)
		}
	}, endpointPeriod)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), withdrawTimeout)
	defer cancel()
	if err := e.publish(ctx, false); err != nil {
		e.log.Info("Could not withdraw this Pod from the Service", "service", e.service.String(), "error", err)
	}
	return nil
}

// lingerBehindServices keeps a former leader's Pod, and so its address, until no node sends routers
// there. Meanwhile their connections are refused, which does no harm. The lease is free already.
func (o Options) lingerBehindServices(elected <-chan struct{}) {
	select {
	case <-elected:
		if o.PCEP.Service != "" || o.BGP.Service != "" {
			time.Sleep(endpointLinger)
		}
	default:
	}
}

func (e *leaderEndpoint) publish(ctx context.Context, ready bool) error {
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	var service corev1.Service
	var old discoveryv1.EndpointSlice
	if err := e.live.Get(ctx, e.service, &service); err != nil {
		return err
	}
	if err := e.live.Get(ctx, e.service, &old); client.IgnoreNotFound(err) != nil {
		return err
	}
	own := len(old.Endpoints) == 1 && slices.Contains(old.Endpoints[0].Addresses, e.pod.String())
	if !ready && !own {
		return nil
	}
	slice := &discoveryv1.EndpointSlice{
		TypeMeta: metav1.TypeMeta{APIVersion: discoveryv1.SchemeGroupVersion.String(), Kind: "EndpointSlice"},
		ObjectMeta: metav1.ObjectMeta{
			Namespace: service.Namespace, Name: service.Name, ResourceVersion: old.ResourceVersion,
			Labels:          map[string]string{discoveryv1.LabelServiceName: service.Name, discoveryv1.LabelManagedBy: endpointManager},
			OwnerReferences: []metav1.OwnerReference{{APIVersion: "v1", Kind: "Service", Name: service.Name, UID: service.UID}},
		},
		AddressType: discoveryv1.AddressTypeIPv4,
		Endpoints:   []discoveryv1.Endpoint{{Addresses: []string{e.pod.String()}, Conditions: discoveryv1.EndpointConditions{Ready: &ready}}},
		Ports:       []discoveryv1.EndpointPort{{Name: &e.protocol, Port: &e.port, Protocol: new(corev1.ProtocolTCP)}},
	}
	if e.pod.Is6() {
		slice.AddressType = discoveryv1.AddressTypeIPv6
	}
	if e.node != "" {
		slice.Endpoints[0].NodeName = &e.node
	}
	same := equality.Semantic.DeepEqual
	if same(old.Endpoints, slice.Endpoints) && same(old.Ports, slice.Ports) && same(old.OwnerReferences, slice.OwnerReferences) {
		return nil
	}
	if e.lease != nil && e.lease.Remaining() <= 0 {
		return errLeaseLapsed
	}
	// RBAC can limit a creation to one name only if it comes as an apply.
	return e.client.Patch(ctx, slice, client.Apply, client.FieldOwner(endpointManager), client.ForceOwnership) //nolint:staticcheck // the typed object is needed for the comparison above
}
