package simulation

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

var errNoAnswer = errors.New("the API server did not answer")

// call takes a request to the API server and its reply back, either of which may be lost. Serve acts on
// the server, and returns what copies the answer to the caller. A write may land long after its caller has given up.
func (p *process) call(ctx context.Context, what string, write client.Object, serve func() (answer func(), err error)) error {
	w := p.w
	return p.wait(what, func(reply func(error)) {
		if write != nil {
			p.beginWrite(what, write)
		}
		unwell := time.Now().Before(w.outageUntil) || time.Now().Before(w.flakyUntil) && w.oneIn(3)
		if unwell {
			w.note(p.name, "loses", what)
			p.lose(ctx, reply)
			if write != nil && !w.oneIn(3) {
				delay := w.upTo(pick(w, 5*time.Millisecond, time.Second, 30*time.Second))
				w.lasting(delay)
				w.after(delay, nil, func() { _, _ = serve() }) // no one is left to hear the outcome
			}
			return
		}
		w.after(w.latency(), nil, func() {
			answer, err := serve()
			w.after(w.latency(), p, func() {
				if ctx.Err() != nil {
					err = ctx.Err()
				} else if answer != nil && err == nil {
					answer()
				}
				reply(err)
			})
		})
	})
}

func (p *process) beginWrite(what string, obj client.Object) {
	p.w.lasting(0)
	p.w.note(p.name, "begins", what, obj.GetResourceVersion())
	p.w.judge.Wrote(what)
	if r, isRequest := obj.(*api.LSPRequest); isRequest && what == "status "+keyOf(r) {
		p.w.judge.WriteBegun(keyOf(r), r)
		p.w.mayAmbush(p, r)
	}
}

// lose fails a call, at once or when it times out.
func (p *process) lose(ctx context.Context, reply func(error)) {
	delay := p.w.latency()
	if deadline, has := ctx.Deadline(); has && p.w.oneIn(4) {
		delay = min(max(time.Until(deadline), 0), 10*time.Second)
	}
	p.w.lasting(delay)
	p.w.after(delay, p, func() { reply(errNoAnswer) })
}

// liveReader reads from the API server.
type liveReader struct{ p *process }

func (l liveReader) Get(ctx context.Context, key client.ObjectKey, into client.Object, _ ...client.GetOption) error {
	return l.p.call(ctx, "get "+key.String(), nil, func() (func(), error) { return nil, l.p.w.server.get(key.String(), into) })
}

func (l liveReader) List(ctx context.Context, into client.ObjectList, _ ...client.ListOption) error {
	return l.p.call(ctx, "list", nil, func() (func(), error) {
		l.p.w.server.list(into)
		into.SetResourceVersion(l.p.w.server.version())
		return nil, nil
	})
}

// cachedClient reads from the process's cache. The methods that the controller does not use are left nil.
type cachedClient struct {
	client.Client
	p *process
}

func (c cachedClient) Get(_ context.Context, key client.ObjectKey, into client.Object, _ ...client.GetOption) error {
	return c.p.cache.get(key.String(), into)
}

func (c cachedClient) List(_ context.Context, into client.ObjectList, _ ...client.ListOption) error {
	c.p.cache.list(into)
	return nil
}

func (c cachedClient) Create(ctx context.Context, obj client.Object, _ ...client.CreateOption) error {
	server := &c.p.w.server
	return c.p.call(ctx, "create "+keyOf(obj), obj, func() (func(), error) {
		if server.store[requests][keyOf(obj)] != nil {
			return nil, apierrors.NewAlreadyExists(schema.GroupResource{}, obj.GetName())
		}
		spec := &obj.(*api.LSPRequest).Spec
		c.p.w.mirrored[spec.Ingress+"/"+spec.RouterLSP.Name] = keyOf(obj)
		server.apply(obj)
		return nil, nil
	})
}

func (c cachedClient) Delete(ctx context.Context, obj client.Object, _ ...client.DeleteOption) error {
	server := &c.p.w.server
	return c.p.call(ctx, "delete "+keyOf(obj), obj, func() (func(), error) {
		if stored := server.store[requests][keyOf(obj)]; stored == nil || stored.GetUID() != obj.GetUID() {
			return nil, conflict(keyOf(obj))
		}
		server.remove(requests, keyOf(obj))
		return nil, nil
	})
}

// Patch knows the one patch that the controller makes: tests of the UID and the generation, and a new spec.
func (c cachedClient) Patch(ctx context.Context, obj client.Object, patch client.Patch, _ ...client.PatchOption) error {
	var steps []struct{ Value json.RawMessage }
	text, err := patch.Data(obj)
	if err := errors.Join(err, json.Unmarshal(text, &steps)); err != nil || len(steps) != 3 {
		panic(fmt.Sprintf("the model does not know the patch %s: %v", text, err))
	}
	server, next := &c.p.w.server, shallow(obj)
	decode(steps[2].Value, part(next, "Spec"))
	return c.p.call(ctx, "patch "+keyOf(obj), obj, func() (func(), error) {
		stored := server.store[requests][keyOf(obj)]
		if stored == nil || stored.GetUID() != obj.GetUID() || stored.GetGeneration() != obj.GetGeneration() {
			return nil, conflict(keyOf(obj))
		}
		server.apply(next)
		return nil, nil
	})
}

func (c cachedClient) Status() client.SubResourceWriter { return statusWriter{p: c.p} }

type statusWriter struct {
	client.SubResourceWriter
	p *process
}

func (s statusWriter) Update(ctx context.Context, obj client.Object, _ ...client.SubResourceUpdateOption) error {
	sent := shallow(obj)
	return s.p.call(ctx, "status "+keyOf(obj), sent, func() (func(), error) {
		stored, err := s.p.w.server.updateStatus(sent)
		return func() { reflect.ValueOf(obj).Elem().Set(reflect.ValueOf(stored.DeepCopyObject()).Elem()) }, err
	})
}
