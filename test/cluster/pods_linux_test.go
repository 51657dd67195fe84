package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	coordinationv1 "k8s.io/api/coordination/v1"
	corev1 "k8s.io/api/core/v1"
	discoveryv1 "k8s.io/api/discovery/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

const (
	chart       = "charts/trunkline"
	pcepService = "trunkline-pcep"
)

// install follows docs/how-to/install.md.
func (s *scene) install() {
	s.t.Cleanup(s.describePods)
	s.kubectl("apply", "-f", "config/manager/namespace.yaml")
	s.helm("install", "trunkline", chart, "--values", "test/cluster/testdata/values.yaml", "--set", "networkPolicy.apiServer.ports={"+s.apiPort()+"}")
	// The test is the load balancer: it names an address, which it routes to the node.
	s.kubectl("patch", "service", pcepService, "--namespace", localcluster.Namespace, "--subresource", "status",
		"--patch", `{"status": {"loadBalancer": {"ingress": [{"ip": "`+balancerAddress+`"}]}}}`)
}

func (s *scene) pods() []corev1.Pod {
	var pods corev1.PodList
	must(s.t, s.Client.List(s.t.Context(), &pods, client.InNamespace(localcluster.Namespace)))
	return pods.Items
}

// awaitReplicas waits until there are just two Pods, which are Ready and run the image.
func (s *scene) awaitReplicas(image string) {
	s.t.Helper()
	s.await("two replicas of "+image+" are Ready", func() error {
		pods := s.pods()
		if len(pods) != 2 {
			return fmt.Errorf("there are %d Pods", len(pods))
		}
		for _, pod := range pods {
			statuses := pod.Status.ContainerStatuses
			if pod.DeletionTimestamp != nil || pod.Spec.Containers[0].Image != image || len(statuses) == 0 || !statuses[0].Ready {
				return fmt.Errorf("%s is not", pod.Name)
			}
			if statuses[0].RestartCount > 0 {
				s.t.Fatalf("%s was restarted: %v", pod.Name, statuses[0].LastTerminationState.Terminated)
			}
		}
		return nil
	})
}

// awaitLeader waits until the Service leads to the Pod that holds the lease, which is not the former leader.
func (s *scene) awaitLeader(former string) (leader corev1.Pod) {
	s.t.Helper()
	s.await("the Service leads to a new leader", func() error {
		var (
			leases coordinationv1.LeaseList
			slice  discoveryv1.EndpointSlice
		)
		must(s.t, s.Client.List(s.t.Context(), &leases, client.InNamespace(localcluster.Namespace)))
		err := s.Client.Get(s.t.Context(), client.ObjectKey{Namespace: localcluster.Namespace, Name: pcepService}, &slice)
		if err != nil || len(leases.Items) != 1 || len(slice.Endpoints) != 1 {
			return errors.Join(err, fmt.Errorf("there are %d leases and %d endpoints", len(leases.Items), len(slice.Endpoints)))
		}
		holder, addresses := *leases.Items[0].Spec.HolderIdentity, slice.Endpoints[0].Addresses
		if !*slice.Endpoints[0].Conditions.Ready {
			return fmt.Errorf("%s is withdrawn", addresses)
		}
		for _, leader = range s.pods() {
			if leader.Name != former && strings.HasPrefix(holder, leader.Name) && slices.Equal(addresses, []string{leader.Status.PodIP}) {
				return nil
			}
		}
		return fmt.Errorf("%q holds the lease, and the Service leads to %s", holder, addresses)
	})
	return leader
}

func dialerFrom(source string, timeout time.Duration) *net.Dialer {
	return &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(source)}, Timeout: timeout}
}

// checkMetrics scrapes a Pod from the address that the NetworkPolicy admits.
func (s *scene) checkMetrics(pod corev1.Pod) {
	transport := &http.Transport{DialContext: dialerFrom(scraperAddress, patience).DialContext, DisableKeepAlives: true}
	response, err := (&http.Client{Transport: transport, Timeout: patience}).Get("http://" + pod.Status.PodIP + ":8080/metrics")
	must(s.t, err)
	text, err := io.ReadAll(response.Body)
	must(s.t, errors.Join(err, response.Body.Close()))
	// The limit is 2048Mi.
	if want := "go_gc_gomemlimit_bytes 2.048e+09"; !strings.Contains(string(text), want) {
		s.t.Errorf("the metrics lack %q", want)
	}
}

// checkStrangersAreKeptOut tries the leader's ports from an address that the NetworkPolicy does not name.
func (s *scene) checkStrangersAreKeptOut(leader corev1.Pod) {
	s.t.Helper()
	for _, port := range []string{"8080", "4189"} {
		s.await("the NetworkPolicy keeps a stranger from port "+port, func() error {
			conn, err := dialerFrom(hostAddress, 3*time.Second).Dial("tcp", net.JoinHostPort(leader.Status.PodIP, port))
			if timeout, is := errors.AsType[net.Error](err); is && timeout.Timeout() {
				return nil
			}
			if err == nil {
				return errors.Join(errors.New("it connected"), conn.Close())
			}
			return err
		})
	}
}

// describePods explains a failure.
func (s *scene) describePods() {
	if !s.t.Failed() {
		return
	}
	// The test's own context has ended by now.
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	for _, command := range []string{"get pods,events", "logs --selector app.kubernetes.io/name=trunkline --prefix --tail 30"} {
		out, err := s.Kubectl(ctx, append(strings.Fields(command), "--namespace", localcluster.Namespace)...)
		s.t.Log(out, err)
	}
}
