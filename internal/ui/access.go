package ui

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/rest"
)

const (
	accessTimeout = 30 * time.Second

	topologiesHidden = "You may not read Topologies, so the map has only the links that your LSPs use, and no capacities."
	profilesHidden   = "You may not read TrafficProfiles, so no classes are shown."
)

// access is what the user may list.
type access struct {
	topologies, profiles, namespaces bool
	// requests are the namespaces whose requests are shown, or metav1.NamespaceAll alone.
	requests []string
}

// findAccess asks for one object of each kind, which needs no right beyond those that it is testing.
func (c *Cluster) findAccess(ctx context.Context, te, core rest.Interface) (a access, err error) {
	a.topologies, err = mayList(ctx, te, "topologies", metav1.NamespaceAll)
	if err == nil {
		a.profiles, err = mayList(ctx, te, "trafficprofiles", metav1.NamespaceAll)
	}
	if err == nil {
		a.namespaces, err = mayList(ctx, core, "namespaces", metav1.NamespaceAll)
	}
	if err != nil {
		return a, err
	}
	if len(c.Namespaces) > 0 {
		a.requests, err = listable(ctx, te, c.Namespaces)
		for _, name := range c.Namespaces {
			if err == nil && !slices.Contains(a.requests, name) {
				return a, fmt.Errorf("you may not list the LSPRequests of the namespace %q", name)
			}
		}
		return a, err
	}
	a.requests, err = listable(ctx, te, []string{metav1.NamespaceAll})
	if err != nil || len(a.requests) > 0 {
		return a, err
	}
	candidates := []string{c.HomeNamespace}
	if a.namespaces {
		var all corev1.NamespaceList
		if err := core.Get().Resource("namespaces").Timeout(accessTimeout).Do(ctx).Into(&all); err != nil {
			return a, fmt.Errorf("listing the cluster's namespaces: %w", err)
		}
		for _, ns := range all.Items {
			candidates = append(candidates, ns.Name)
		}
	}
	a.requests, err = listable(ctx, te, candidates)
	if err == nil && len(a.requests) == 0 && !a.topologies {
		err = fmt.Errorf("you may list neither Topologies nor the LSPRequests of the namespace %q; name your namespace with -n", c.HomeNamespace)
	}
	return a, err
}

// listable picks the namespaces whose requests the user may list, in order and each once.
func listable(ctx context.Context, te rest.Interface, namespaces []string) (picked []string, err error) {
	namespaces = slices.Compact(slices.Sorted(slices.Values(namespaces)))
	allowed := make([]bool, len(namespaces))
	var group errgroup.Group
	group.SetLimit(8)
	for i, name := range namespaces {
		group.Go(func() (err error) {
			allowed[i], err = mayList(ctx, te, "lsprequests", name)
			return err
		})
	}
	err = group.Wait()
	for i, name := range namespaces {
		if allowed[i] {
			picked = append(picked, name)
		}
	}
	return picked, err
}

func mayList(ctx context.Context, client rest.Interface, resource, namespace string) (bool, error) {
	err := client.Get().NamespaceIfScoped(namespace, namespace != "").Resource(resource).Param("limit", "1").Timeout(accessTimeout).Do(ctx).Error()
	switch {
	case err == nil || apierrors.IsForbidden(err):
		return err == nil, nil
	case apierrors.IsNotFound(err):
		return false, errors.New("the cluster does not have Trunkline's CRDs")
	}
	return false, fmt.Errorf("listing the cluster's %s: %w", resource, err)
}

// partial tells the user what is missing from the page.
func (a access) partial() (sentences []string) {
	const totals = "so the totals and the links' use are partial."
	switch {
	case len(a.requests) == 0:
		sentences = append(sentences, "You may not list requests in all namespaces, "+totals+" Name yours with -n to see its LSPs.")
	case len(a.requests) > 5:
		sentences = append(sentences, fmt.Sprintf("Only the requests of %d namespaces are shown, %s", len(a.requests), totals))
	case a.requests[0] != metav1.NamespaceAll:
		sentences = append(sentences, fmt.Sprintf("Only the requests in %s are shown, %s", strings.Join(a.requests, ", "), totals))
	}
	switch {
	case !a.topologies:
		sentences = append(sentences, topologiesHidden)
	case !a.profiles:
		sentences = append(sentences, profilesHidden)
	}
	return sentences
}
