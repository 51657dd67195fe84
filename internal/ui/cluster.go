package ui

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/go-logr/logr"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/fields"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/apimachinery/pkg/watch"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/cache"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
)

// A watch on a route that has gone dead stays silent for a long time, so the API server is also pinged.
const (
	pingInterval = 2 * time.Second
	pingTimeout  = 8 * time.Second
)

// retries are quicker than an informer's, since a person is waiting.
var retries = wait.Backoff{Duration: 500 * time.Millisecond, Factor: 2, Jitter: 0.2, Steps: 4, Cap: 4 * time.Second}

// Cluster says which cluster to watch, and as whom.
type Cluster struct {
	Config *rest.Config
	// Name is what the page calls it.
	Name string
	// Namespaces are those whose requests to show. If there are none, all are shown that the user can be found to see.
	Namespaces []string
	// HomeNamespace is the kubeconfig's, and is tried for a user who may not see all.
	HomeNamespace string
}

// Watch finds out what the user may see, and then keeps the Store equal to that until ctx ends.
// It returns at once, with an error if the cluster cannot be read at all. It only ever sends GET.
func (c *Cluster) Watch(ctx context.Context, s *Store) error {
	te, teErr := c.client("/apis", v1alpha1.GroupVersion)
	core, coreErr := c.client("/api", corev1.SchemeGroupVersion)
	if err := errors.Join(teErr, coreErr); err != nil {
		return err
	}
	a, err := c.findAccess(ctx, te, core)
	if err != nil {
		return err
	}
	conn := &connection{store: s, unread: map[string]bool{}, faults: map[string]error{}}
	var reflectors []*cache.Reflector
	if a.topologies {
		reflectors = append(reflectors, newReflector(conn, &s.topologies, te, "topologies", metav1.NamespaceAll))
	}
	if a.profiles {
		reflectors = append(reflectors, newReflector(conn, &s.profiles, te, "trafficprofiles", metav1.NamespaceAll))
	}
	if a.namespaces {
		reflectors = append(reflectors, newReflector(conn, &s.namespaces, core, "namespaces", metav1.NamespaceAll))
	}
	for _, namespace := range a.requests {
		reflectors = append(reflectors, newReflector(conn, &s.requests, te, "lsprequests", namespace))
	}
	s.update(func() { s.source = Source{Origin: c.Name, Live: true, Loading: true, Partial: a.partial()} })
	ctx = logr.NewContext(ctx, logr.Discard()) // faults are shown on the page
	for _, r := range reflectors {
		go r.RunWithContext(ctx)
	}
	go conn.ping(ctx, core)
	return nil
}

func (c *Cluster) client(path string, version schema.GroupVersion) (rest.Interface, error) {
	scheme := runtime.NewScheme()
	if err := errors.Join(v1alpha1.AddToScheme(scheme), corev1.AddToScheme(scheme)); err != nil {
		return nil, err
	}
	cfg := rest.CopyConfig(c.Config)
	cfg.APIPath, cfg.GroupVersion, cfg.QPS = path, &version, -1
	cfg.NegotiatedSerializer = serializer.NewCodecFactory(scheme).WithoutConversion()
	return rest.RESTClientFor(cfg)
}

// connection sums the state of all feeds up as the Store's Source. The Store's lock guards it.
type connection struct {
	store  *Store
	unread map[string]bool
	faults map[string]error
}

// report takes the result of a feed's latest call.
func (c *connection) report(feed string, err error) {
	c.store.mu.Lock()
	unchanged := err == nil && c.faults[feed] == nil
	c.store.mu.Unlock()
	if unchanged {
		return
	}
	c.store.update(func() {
		c.faults[feed] = err
		c.store.source.Fault = ""
		for _, name := range slices.Sorted(maps.Keys(c.faults)) {
			if fault := c.faults[name]; fault != nil {
				c.store.source.Fault = "The connection to the cluster is lost, and is being tried again: " + fault.Error()
				break
			}
		}
	})
}

func (c *connection) ping(ctx context.Context, client rest.Interface) {
	for pause(ctx, pingInterval) {
		err := client.Get().AbsPath("/version").Timeout(pingTimeout).MaxRetries(0).Do(ctx).Error()
		if apierrors.IsForbidden(err) { // an answer all the same
			err = nil
		}
		c.report("", err)
	}
}

// feed passes the objects of one list and watch on to a shelf.
type feed[T metav1.Object] struct {
	*connection
	shelf           *shelf[T]
	name, namespace string
}

func newReflector[T metav1.Object](conn *connection, into *shelf[T], client rest.Interface, resource, namespace string) *cache.Reflector {
	f := &feed[T]{conn, into, resource + "/" + namespace, namespace}
	conn.unread[f.name] = true
	plain := cache.NewListWatchFromClient(client, resource, namespace, fields.Everything())
	reporting := &cache.ListWatch{
		ListWithContextFunc: func(ctx context.Context, o metav1.ListOptions) (runtime.Object, error) {
			list, err := plain.ListWithContext(ctx, o)
			if err != nil {
				conn.report(f.name, err)
			}
			return list, err
		},
		WatchFuncWithContext: func(ctx context.Context, o metav1.ListOptions) (watch.Interface, error) {
			w, err := plain.WatchWithContext(ctx, o)
			// An older server refuses to send the list as a watch, and the reflector then lists.
			if err == nil || o.SendInitialEvents == nil || !apierrors.IsInvalid(err) {
				conn.report(f.name, err)
			}
			return w, err
		},
	}
	var kind T
	return cache.NewReflectorWithOptions(reporting, kind, f, cache.ReflectorOptions{Name: f.name, Backoff: new(retries)})
}

// Transformer has the reflector slim the objects that it gathers for a Replace.
func (f *feed[T]) Transformer() cache.TransformFunc {
	return func(obj any) (any, error) { return slim(obj.(T)), nil }
}

// slim drops the metadata that no plan reads, which is half of a request's size.
func slim[T metav1.Object](obj T) T {
	foreign := slices.DeleteFunc(obj.GetManagedFields(), func(e metav1.ManagedFieldsEntry) bool { return !convert.IsForeignBinding(e) })
	obj.SetManagedFields(append([]metav1.ManagedFieldsEntry(nil), foreign...))
	delete(obj.GetAnnotations(), corev1.LastAppliedConfigAnnotation)
	return obj
}

func (f *feed[T]) Add(obj any) error { return f.Update(obj) }

func (f *feed[T]) Update(obj any) error {
	f.store.update(func() { f.shelf.put(slim(obj.(T))) })
	return nil
}

func (f *feed[T]) Delete(obj any) error {
	f.store.update(func() { f.shelf.remove(keyOf(obj.(T))) })
	return nil
}

func (f *feed[T]) Replace(list []any, _ string) error {
	objects := make([]T, len(list))
	for i, obj := range list {
		objects[i] = slim(obj.(T))
	}
	f.store.update(func() {
		f.shelf.replace(f.namespace, objects)
		delete(f.unread, f.name)
		f.store.source.Loading = len(f.unread) > 0
	})
	return nil
}

func (f *feed[T]) Resync() error { return nil }
