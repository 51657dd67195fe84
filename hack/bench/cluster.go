package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// clients is how many writes are under way at once, as in the controller.
const clients = 16

// lab is a real API server that holds rf1755, its profiles and small requests.
type lab struct {
	*localcluster.Cluster
	binary   string
	topology *v1alpha1.Topology
	requests []*v1alpha1.LSPRequest
}

func withLab(ctx context.Context, requests int, bandwidth v1alpha1.Bandwidth, work func(*lab) error) (err error) {
	in, err := load("rf1755", 1)
	if err != nil {
		return err
	}
	l := &lab{topology: in.Topology}
	l.Cluster, err = localcluster.Start(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, l.Stop()) }()
	l.binary, err = localcluster.Build(ctx, l.Dir)
	if err != nil {
		return err
	}
	objects := []client.Object{in.Topology}
	for _, p := range in.Profiles {
		objects = append(objects, p)
	}
	g, random := in.net.Graph, rand.New(rand.NewPCG(1, 1))
	for i := range requests {
		c := in.classes[random.IntN(len(in.classes))]
		l.requests = append(l.requests, &v1alpha1.LSPRequest{
			ObjectMeta: metav1.ObjectMeta{Namespace: "default", Name: fmt.Sprintf("r%06d", i)},
			Spec:       v1alpha1.LSPRequestSpec{Topology: in.Topology.Name, Ingress: g.Nodes[c.Ingress].Name, Egress: g.Nodes[c.Egress].Name, Bandwidth: bandwidth},
		})
		objects = append(objects, l.requests[i])
	}
	if err := concurrently(len(objects), func(i int) error { return l.Client.Create(ctx, objects[i]) }); err != nil {
		return err
	}
	return work(l)
}

func concurrently(n int, do func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(clients)
	for i := range n {
		group.Go(func() error { return do(i) })
	}
	return group.Wait()
}

// await waits until the Topology's status passes a test. The controller writes
// it after the last request's, so that marks the end of the work. It watches, as
// polling so large an object would take the API server's time from what is measured.
func (l *lab) await(ctx context.Context, done func(*v1alpha1.Topology) bool) error {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Minute)
	defer cancel()
	for { // the API server may end a watch at any time
		changes, err := l.Client.Watch(ctx, &v1alpha1.TopologyList{})
		if err != nil {
			return err
		}
		for event := range changes.ResultChan() {
			if t, ok := event.Object.(*v1alpha1.Topology); ok && done(t) {
				l.topology = t
				return nil
			}
		}
	}
}

func (l *lab) allBound(t *v1alpha1.Topology) bool {
	return t.Status.ObservedGeneration == t.Generation && int(t.Status.Bound) == len(l.requests)
}

var statusWrites = regexp.MustCompile(`(?m)^apiserver_request_total\{.*resource="lsprequests".*subresource="status".*verb="PUT".*\} (\S+)$`)

// writes counts, by the API server's own metrics, the status updates of requests so far.
func (l *lab) writes(ctx context.Context) (total int, err error) {
	metrics, err := l.Kubectl(ctx, "get", "--raw", "/metrics")
	for _, match := range statusWrites.FindAllStringSubmatch(metrics, -1) {
		n, parseErr := strconv.ParseFloat(match[1], 64)
		total, err = total+int(n), errors.Join(err, parseErr)
	}
	return total, err
}

// peakMegabytesOf reads a process's largest resident size. It is 0 where there is no /proc.
func peakMegabytesOf(p *os.Process) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes int
	if _, err := fmt.Sscan(rest, &kilobytes); err != nil {
		return 0
	}
	return float64(kilobytes) * 1024 / 1e6
}
