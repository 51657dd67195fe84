package review

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

const (
	pageSize    = 2000
	pageTimeout = time.Minute
)

// Fetch reads a cluster's objects, and only reads. If the user may not list
// namespaces it goes on without their labels, and reports labelled as false.
func Fetch(ctx context.Context, cfg *rest.Config) (set *manifest.Set, labelled bool, err error) {
	scheme := runtime.NewScheme()
	if err := errors.Join(v1alpha1.AddToScheme(scheme), corev1.AddToScheme(scheme)); err != nil {
		return nil, false, err
	}
	cfg = rest.CopyConfig(cfg)
	cfg.Timeout, cfg.QPS = pageTimeout, -1
	c, err := client.New(cfg, client.Options{Scheme: scheme})
	if err != nil {
		return nil, false, fmt.Errorf("connecting to the cluster: %w", err)
	}
	set = &manifest.Set{}
	if err := listAll[v1alpha1.TopologyList](ctx, c, "topologies", &set.Topologies); err != nil {
		return nil, false, err
	}
	if err := listAll[v1alpha1.TrafficProfileList](ctx, c, "traffic profiles", &set.Profiles); err != nil {
		return nil, false, err
	}
	// A part of the requests would give a wrong picture of every link.
	if err := listAll[v1alpha1.LSPRequestList](ctx, c, "requests in all namespaces", &set.Requests); err != nil {
		return nil, false, err
	}
	err = listAll[corev1.NamespaceList](ctx, c, "namespaces", &set.Namespaces)
	if apierrors.IsForbidden(err) {
		return set, false, nil
	}
	return set, true, err
}

func listAll[L any, P interface {
	*L
	client.ObjectList
}, T runtime.Object](ctx context.Context, c client.Reader, what string, into *[]T) error {
	for next := ""; ; {
		page := P(new(L))
		err := c.List(ctx, page, client.Limit(pageSize), client.Continue(next))
		if meta.IsNoMatchError(err) {
			return errors.New("the cluster does not have Trunkline's CRDs")
		} else if err != nil {
			return fmt.Errorf("listing the cluster's %s: %w", what, err)
		}
		err = meta.EachListItem(page, func(item runtime.Object) error {
			*into = append(*into, item.(T))
			return nil
		})
		next = page.GetContinue()
		if err != nil || next == "" {
			return err
		}
	}
}

// SelectsNamespaces reports whether the labels of namespaces can bear on a plan of the set.
func SelectsNamespaces(set *manifest.Set) bool {
	return slices.ContainsFunc(set.Topologies, func(t *v1alpha1.Topology) bool {
		return t.Spec.NamespaceSelector != nil || len(t.Spec.PriorityLimits) > 0
	}) || slices.ContainsFunc(set.Profiles, func(p *v1alpha1.TrafficProfile) bool { return p.Spec.NamespaceSelector != nil })
}
