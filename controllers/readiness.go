package controllers

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// listCheckTimeout is within the five seconds that the shipped readiness probe waits.
const listCheckTimeout = 4 * time.Second

// listFailures holds, for each topology that could not be taken over, why its requests could not be listed.
type listFailures struct {
	mu         sync.Mutex
	byTopology map[string]error
}

// record notes how the latest list of a topology's requests ended.
func (f *listFailures) record(topology string, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err == nil {
		delete(f.byTopology, topology)
		return
	}
	if f.byTopology == nil {
		f.byTopology = map[string]error{}
	}
	f.byTopology[topology] = err
}

// err is nil if no topology's latest list failed.
func (f *listFailures) err() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	var errs []error
	for topology, err := range f.byTopology {
		errs = append(errs, fmt.Errorf("listing the requests of topology %s: %w", topology, err))
	}
	return errors.Join(errs...)
}

// checkListing is the readiness check that fails while the controller cannot list
// what it watches. A full cache does not show that: it stays full after a right is
// withdrawn or a CRD is deleted. So the check asks the API server for one object
// of each kind, which a standby can do as well as the leader.
func (r *Reconciler) checkListing(req *http.Request) error {
	ctx, cancel := context.WithTimeout(req.Context(), listCheckTimeout)
	defer cancel()
	for _, kind := range []schema.GroupVersionKind{
		v1alpha1.GroupVersion.WithKind(v1alpha1.KindTopology),
		v1alpha1.GroupVersion.WithKind(v1alpha1.KindTrafficProfile),
		v1alpha1.GroupVersion.WithKind(v1alpha1.KindLSPRequest),
		namespaceMetadata().GroupVersionKind(),
	} {
		list := &metav1.PartialObjectMetadataList{}
		list.SetGroupVersionKind(kind.GroupVersion().WithKind(kind.Kind + "List"))
		if err := r.live.List(ctx, list, client.Limit(1)); err != nil {
			return fmt.Errorf("listing the kind %s: %w", kind.Kind, err)
		}
	}
	return r.listFailures.err()
}
