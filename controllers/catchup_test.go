package controllers_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/controllers"
	"github.com/trunkline-te/trunkline/internal/publish"
)

// busyCluster has a write land between a list and the watch that follows it.
type busyCluster struct {
	client.WithWatch
	afterList func()
}

func (c busyCluster) List(ctx context.Context, list client.ObjectList, options ...client.ListOption) error {
	defer c.afterList()
	return c.WithWatch.List(ctx, list, options...)
}

func TestACacheThatLagsIsReadAsTheAPIServerHasIt(t *testing.T) {
	ctx, r := t.Context(), &rig{t: t, name: fmt.Sprintf("rig-%d", rigs.Add(1))}
	r.must(cluster.Client.Create(ctx, &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: r.name}}))
	edited, deleted, replaced := r.request(r.name, "edited", "1G"), r.request(r.name, "deleted", "1G"), r.request(r.name, "replaced", "1G")
	r.request(r.name, "untouched", "1G")
	var cached v1alpha1.LSPRequestList
	r.must(cluster.Client.List(ctx, &cached))

	r.must(cluster.Client.Patch(ctx, edited, client.RawPatch(types.MergePatchType, []byte(`{"spec":{"bandwidth":"2G"}}`))))
	r.must(cluster.Client.Delete(ctx, deleted))
	r.must(cluster.Client.Delete(ctx, replaced))
	r.request(r.name, "replaced", "3G")
	r.request(r.name, "new", "4G")

	late := 0
	live := busyCluster{cluster.Client, func() { late++; r.request(r.name, fmt.Sprint("late-", late), "5G") }}
	requests, _, err := controllers.ReadThroughCache(ctx, live, &cached)
	r.must(err)
	var got []string
	for _, obj := range requests {
		if obj.Namespace == r.name {
			got = append(got, obj.Name+" "+string(obj.Spec.Bandwidth))
		}
	}
	slices.Sort(got)
	if want := "edited 2G, new 4G, replaced 3G, untouched 1G"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}

	// These are what a cache can look like once the API server has been restored from a backup.
	ahead, wrong := cached.DeepCopy(), cached.DeepCopy()
	ahead.ResourceVersion += "000"
	wrong.Items = append(wrong.Items, v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{Namespace: r.name, Name: "lost"}})
	for _, list := range []*v1alpha1.LSPRequestList{ahead, wrong} {
		if _, _, err := controllers.ReadThroughCache(ctx, live, list); err == nil {
			t.Errorf("a cache of %d requests at version %s was believed", len(list.Items), list.ResourceVersion)
		}
	}
}

// With no later write to a request, only a bookmark can show that the watch has caught up.
func TestAQuietCacheIsBelievedOnlyAfterABookmark(t *testing.T) {
	ctx, r := t.Context(), &rig{t: t, name: fmt.Sprintf("rig-%d", rigs.Add(1))}
	var cached v1alpha1.LSPRequestList
	r.must(cluster.Client.List(ctx, &cached))
	r.must(cluster.Client.Create(ctx, &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: r.name}}))

	requests, version, err := controllers.ReadThroughCache(ctx, cluster.Client, &cached)
	if err != nil && strings.Contains(err.Error(), "the watch ended") {
		t.Skip("no bookmark came in time, as none does with an etcd before 3.4.31 or 3.5.13")
	}
	r.must(err)
	if len(requests) != len(cached.Items) || !publish.Newer(version, cached.ResourceVersion) {
		t.Errorf("got %d requests at version %s from %d at version %s", len(requests), version, len(cached.Items), cached.ResourceVersion)
	}
}
