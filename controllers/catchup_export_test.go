package controllers

import (
	"context"
	"maps"
	"slices"

	toolscache "k8s.io/client-go/tools/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// ReadThroughCache lets the tests that have a cluster read through a cache that stopped at a list.
func ReadThroughCache(ctx context.Context, live client.WithWatch, cached *v1alpha1.LSPRequestList) ([]*v1alpha1.LSPRequest, string, error) {
	store := toolscache.NewStore(toolscache.MetaNamespaceKeyFunc)
	var items []any
	for i := range cached.Items {
		items = append(items, &cached.Items[i])
	}
	if err := store.Replace(items, cached.ResourceVersion); err != nil {
		return nil, "", err
	}
	requests, version, err := (&requestCache{store, live}).read(ctx)
	return slices.Collect(maps.Values(requests)), version, err
}
