package localcluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// AwaitRest waits until a Topology, its profiles and its requests each have a
// status that answers their latest spec, and returns the requests in the order
// of namespace and name. What follows from a deletion changes no generation, so
// it may still be under way.
func (c *Cluster) AwaitRest(ctx context.Context, topology string) ([]v1alpha1.LSPRequest, error) {
	var (
		requests []v1alpha1.LSPRequest
		cause    error
	)
	err := wait.PollUntilContextTimeout(ctx, 100*time.Millisecond, patience, true, func(context.Context) (bool, error) {
		requests, cause = c.atRest(ctx, topology)
		return cause == nil, nil
	})
	if err != nil {
		return nil, fmt.Errorf("topology %s did not come to rest: %w", topology, errors.Join(err, cause))
	}
	return requests, nil
}

// atRest reads the requests last: the controller writes them first. It uses no
// field selector, since Kubernetes 1.30 has none for custom resources.
func (c *Cluster) atRest(ctx context.Context, name string) ([]v1alpha1.LSPRequest, error) {
	var (
		topology v1alpha1.Topology
		profiles v1alpha1.TrafficProfileList
		requests v1alpha1.LSPRequestList
	)
	if err := c.Client.Get(ctx, client.ObjectKey{Name: name}, &topology); err != nil {
		return nil, err
	}
	if topology.Status.ObservedGeneration != topology.Generation {
		return nil, errors.New("the Topology is unanswered")
	}
	if err := c.Client.List(ctx, &profiles); err != nil {
		return nil, err
	}
	for _, p := range profiles.Items {
		if p.Spec.Topology == name && p.Status.ObservedGeneration != p.Generation {
			return nil, fmt.Errorf("TrafficProfile %s is unanswered", p.Name)
		}
	}
	if err := c.Client.List(ctx, &requests); err != nil {
		return nil, err
	}
	requests.Items = slices.DeleteFunc(requests.Items, func(r v1alpha1.LSPRequest) bool { return r.Spec.Topology != name })
	for _, r := range requests.Items {
		if r.Status.ObservedGeneration != r.Generation {
			return nil, fmt.Errorf("LSPRequest %s/%s is unanswered", r.Namespace, r.Name)
		}
	}
	return requests.Items, nil
}
