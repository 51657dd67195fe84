package controllers

import (
	"context"
	"errors"
	"fmt"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/resourceversion"
	apiwatch "k8s.io/apimachinery/pkg/watch"
	toolscache "k8s.io/client-go/tools/cache"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/publish"
)

const (
	// catchUpFrom is the number of requests from which a list takes longer than the wait for a bookmark.
	catchUpFrom = 10_000
	// catchUpSeconds is how long the watch lasts. The API server sends a bookmark about two seconds before the end.
	catchUpSeconds = 3
)

// requestCache gives a consistent read of the requests without listing them again. It asks the API server
// for its present resourceVersion, and applies to a copy of the cache all that a watch shows up to that version.
// The result is what a list would have returned at that moment, however far the cache lags.
type requestCache struct {
	store toolscache.Store
	live  client.WithWatch
}

func newRequestCache(ctx context.Context, mgr ctrl.Manager) (*requestCache, error) {
	informer, err := mgr.GetCache().GetInformer(ctx, &v1alpha1.LSPRequest{})
	if err != nil {
		return nil, err
	}
	shared, ok := informer.(toolscache.SharedInformer)
	if !ok {
		return nil, nil // a cache of several namespaces has no one version
	}
	live, err := client.NewWithWatch(mgr.GetConfig(), client.Options{Scheme: mgr.GetScheme(), Mapper: mgr.GetRESTMapper(), HTTPClient: mgr.GetHTTPClient()})
	return &requestCache{shared.GetStore(), live}, err
}

// read returns the requests of all topologies as of a resourceVersion that is no older than the call.
// They are shared with the cache, and must not be changed. After an error, a list may still succeed.
func (c *requestCache) read(ctx context.Context) (requests map[engine.ID]*v1alpha1.LSPRequest, version string, err error) {
	// The cache may move on between these steps. Then some events are applied twice, which does no harm.
	cachedAt := c.store.LastStoreSyncResourceVersion()
	cached := c.store.List()
	var first v1alpha1.LSPRequestList
	if err := c.live.List(ctx, &first, client.Limit(1)); err != nil {
		return nil, "", err
	}
	version = first.ResourceVersion
	if publish.Newer(cachedAt, version) {
		return nil, "", fmt.Errorf("the cache is at version %q, and the API server at %q", cachedAt, version)
	}
	requests = make(map[engine.ID]*v1alpha1.LSPRequest, len(cached))
	for _, item := range cached {
		obj, _ := item.(*v1alpha1.LSPRequest)
		requests[convert.ID(obj)] = obj
	}
	if cachedAt != version {
		if err := c.follow(ctx, requests, cachedAt, version); err != nil {
			return nil, "", err
		}
	}
	// A watch does not show that the API server was restored from a backup. The count may.
	if left := first.RemainingItemCount; left != nil && int(*left)+len(first.Items) != len(requests) {
		return nil, "", fmt.Errorf("the cache comes to %d requests, and the API server has %d", len(requests), int(*left)+len(first.Items))
	}
	return requests, version, nil
}

// follow applies the changes between two versions. Events come in order, so one at or after the second shows that none is missing.
func (c *requestCache) follow(ctx context.Context, requests map[engine.ID]*v1alpha1.LSPRequest, from, to string) error {
	ctx, cancel := context.WithTimeout(ctx, 2*catchUpSeconds*time.Second)
	defer cancel()
	options := &metav1.ListOptions{ResourceVersion: from, AllowWatchBookmarks: true, TimeoutSeconds: new(int64(catchUpSeconds))}
	events, err := c.live.Watch(ctx, &v1alpha1.LSPRequestList{}, &client.ListOptions{Raw: options})
	if err != nil {
		return err
	}
	defer events.Stop()
	for event := range events.ResultChan() {
		obj, isRequest := event.Object.(*v1alpha1.LSPRequest)
		if !isRequest {
			return fmt.Errorf("the watch failed: %v", event.Object)
		}
		order, err := resourceversion.CompareResourceVersion(obj.ResourceVersion, to)
		switch {
		case err != nil:
			return err
		case order > 0 || event.Type == apiwatch.Bookmark:
		case event.Type == apiwatch.Deleted:
			delete(requests, convert.ID(obj))
		default:
			requests[convert.ID(obj)] = slim(obj)
		}
		if order >= 0 {
			return nil
		}
	}
	return errors.New("the watch ended before it reached the API server's version")
}
