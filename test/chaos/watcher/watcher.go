// Package watcher judges a controller by the history that it leaves. It imports
// nothing of Trunkline's, not even the API types, so it shares none of its faults.
//
// It follows etcd rather than the API server: that gives every revision of every
// kind in one order, with no gap when the API server restarts.
package watcher

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
)

// ForgedStamp begins the status.stamp, never used twice, of each status that the test writes itself.
const ForgedStamp = "forged-"

const prefix = "/registry/te.trunkline.dev/"

// Watcher checks the revisions of the three kinds. A request's namespace, and a
// profile, must bear the name of their topology.
type Watcher struct {
	mu         sync.Mutex
	revision   int64
	histories  map[string]*history
	counts     map[string]int
	violations []string
}

// New returns a Watcher that has seen nothing.
func New() *Watcher { return &Watcher{histories: map[string]*history{}, counts: map[string]int{}} }

// Follow checks every revision in etcd from the first, until ctx ends or the stream fails.
func (w *Watcher) Follow(ctx context.Context, etcdURL string) error {
	body, err := json.Marshal(map[string]any{"create_request": map[string]any{
		"key": []byte(prefix), "range_end": []byte(prefix + "\xff"), "start_revision": 1,
	}})
	if err != nil {
		return err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, etcdURL+"/v3/watch", bytes.NewReader(body))
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(req)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	for stream := json.NewDecoder(response.Body); ; {
		var message struct {
			Result *struct {
				Canceled bool
				Events   []struct {
					KV struct {
						Key, Value []byte
						Revision   int64 `json:"mod_revision,string"`
					}
				}
			}
		}
		if err := stream.Decode(&message); err != nil {
			return fmt.Errorf("reading etcd's watch (%s): %w", response.Status, err)
		}
		if message.Result == nil || message.Result.Canceled {
			return fmt.Errorf("etcd ended the watch (%s)", response.Status)
		}
		for _, e := range message.Result.Events {
			if err := w.Observe(e.KV.Revision, strings.TrimPrefix(string(e.KV.Key), prefix), e.KV.Value); err != nil {
				return fmt.Errorf("revision %d of %s: %w", e.KV.Revision, e.KV.Key, err)
			}
		}
	}
}

// Observe checks the next revision. The key is topologies/NAME, trafficprofiles/NAME
// or lsprequests/NAMESPACE/NAME, and an empty value is a request's deletion.
func (w *Watcher) Observe(revision int64, key string, value []byte) (err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.revision = revision
	w.counts["revisions"]++
	switch parts := strings.Split(key, "/"); parts[0] {
	case "topologies":
		t, err := decode[topology](value)
		if err != nil {
			return err
		}
		w.history(parts[1]).topologyWritten(t)
	case "trafficprofiles":
		p, err := decode[profile](value)
		if err != nil {
			return err
		}
		w.history(parts[1]).profile = *p
	case "lsprequests":
		var r *request
		if len(value) > 0 {
			r, err = decode[request](value)
			if err != nil {
				return err
			}
		}
		w.history(parts[1]).requestWritten(parts[2], r)
	}
	return nil
}

func (w *Watcher) history(name string) *history {
	if w.histories[name] == nil {
		w.histories[name] = &history{
			Watcher: w, name: name, requests: map[string]*request{}, reoptimized: map[string]int{},
			everForged: map[string]bool{}, lastWithdrawn: map[string]int{},
		}
	}
	return w.histories[name]
}

// EndRound closes a topology's round of operations, of which the last had the
// given revision. If the topology is not at rest, it says why instead.
func (w *Watcher) EndRound(topology string, revision int64) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.revision < revision {
		return fmt.Errorf("revision %d has not been seen", revision)
	}
	h := w.history(topology)
	if err := h.unrest(); err != nil {
		return err
	}
	h.round++
	h.window = h.window[len(h.window)-1:]
	h.checkVictims(h.round - 2)
	return nil
}

// Finish judges what was waiting for later rounds.
func (w *Watcher) Finish() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, h := range w.histories {
		h.checkVictims(h.round)
	}
}

// Violations lists the guarantees that have been broken.
func (w *Watcher) Violations() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.violations)
}

// Counts says how many revisions, and moves of each cause, have been seen.
func (w *Watcher) Counts() map[string]int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(w.counts)
}

// Trail returns the latest revisions of a topology and its requests, one a line.
func (w *Watcher) Trail(topology string) string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return strings.Join(w.history(topology).trail, "\n")
}
