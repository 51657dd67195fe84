package chaos

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/test/chaos/watcher"
)

const (
	nodeCount   = 6
	names       = 48 // enough requests to leave some pending
	roundLength = 25
)

// A workload operates on one topology, in rounds. What it does depends on the
// seed alone, never on the controller's answers.
type workload struct {
	*run
	name     string
	lot      *rand.Rand
	spec     v1alpha1.TopologySpec
	network  *network // nil if it has no routers
	removed  map[string]bool
	requests map[string]v1alpha1.LSPRequestSpec
	revision int64 // of the latest write
	serial   int
}

func node(i int) string { return fmt.Sprintf("n%d", i%nodeCount) }

func pick[T any](lot *rand.Rand, choices ...T) T { return choices[lot.IntN(len(choices))] }

// newWorkload makes a ring with chords and one parallel link. The four indices
// give both admissions, with preemption and without, and with room-making and without. Two of them have a quota.
func newWorkload(r *run, index int) *workload {
	w := &workload{
		run: r, name: fmt.Sprintf("net-%d", index), lot: rand.New(rand.NewPCG(r.seed, uint64(2+index))),
		removed: map[string]bool{}, requests: map[string]v1alpha1.LSPRequestSpec{},
	}
	w.spec.Routing = v1alpha1.Routing{
		Admission:  []v1alpha1.Admission{v1alpha1.AdmissionCapacity, v1alpha1.AdmissionProfile}[index%2],
		Preemption: []v1alpha1.Preemption{v1alpha1.PreemptionLowerPriority, v1alpha1.PreemptionNever}[index/2%2],
		MaxMoves:   new(int32(3)),
		MakeRoom:   []int32{2, 0, 0, 2}[index%4],
	}
	if index%4 == 0 || index%4 == 3 {
		w.spec.Quotas = []v1alpha1.Quota{{Bandwidth: "60G"}}
	}
	for i := range nodeCount {
		w.spec.Nodes = append(w.spec.Nodes, v1alpha1.Node{Name: node(i)})
	}
	for i, ends := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}, {0, 3}, {1, 4}, {2, 5}, {0, 1}} {
		w.spec.Links = append(w.spec.Links, v1alpha1.Link{
			Name: fmt.Sprintf("l%d", i), From: node(ends[0]), To: node(ends[1]), Capacity: "10G", Delay: "2ms", SRLGs: []int64{int64(1 + i%7)},
		})
	}
	return w
}

func (w *workload) work(ctx context.Context) error {
	meta := metav1.ObjectMeta{Name: w.name}
	for _, obj := range []client.Object{
		&corev1.Namespace{ObjectMeta: meta},
		&v1alpha1.Topology{ObjectMeta: meta, Spec: *w.spec.DeepCopy()},
		&v1alpha1.TrafficProfile{ObjectMeta: meta, Spec: w.profile()},
	} {
		if err := w.send(ctx, obj, func() error { return w.cluster.Client.Create(ctx, obj) }); err != nil {
			return err
		}
	}
	for {
		if err := w.rest(ctx); err != nil {
			return err
		}
		if w.faultsOver.Load() && w.done.Load() >= int64(w.operations) {
			w.proxy.late.Wait()
			return w.rest(ctx)
		}
		for range roundLength {
			name, err := w.operate(ctx)
			if err != nil {
				return fmt.Errorf("%s: %s: %w", w.name, name, err)
			}
			w.count("operations: " + name)
			w.done.Add(1)
		}
	}
}

func (w *workload) rest(ctx context.Context) error {
	err := await(ctx, func() error { return w.watcher.EndRound(w.name, w.revision) })
	if err == nil && w.network != nil {
		err = await(ctx, w.network.differences)
	}
	if err != nil {
		return fmt.Errorf("%s did not come to rest: %w", w.name, err)
	}
	return nil
}

func (w *workload) operate(ctx context.Context) (string, error) {
	w.serial++
	obj := &v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{Namespace: w.name, Name: fmt.Sprintf("r%d", w.lot.IntN(names))}}
	spec, exists := w.requests[obj.Name]
	switch roll := w.lot.IntN(100); {
	case roll < 7:
		return w.editNetwork(), w.setTopology(ctx)
	case roll < 9:
		w.spec.Reoptimize = strconv.Itoa(w.serial)
		return "reoptimize", w.setTopology(ctx)
	case roll < 11:
		return "edit profile", w.setSpec(ctx, &v1alpha1.TrafficProfile{ObjectMeta: metav1.ObjectMeta{Name: w.name}}, w.profile())
	case roll < 17 && w.network != nil:
		return w.network.disturb(w.lot, w.spec.Links), nil
	case !exists:
		return "create", w.create(ctx, obj)
	case roll < 17:
		return "forge status", w.forge(ctx, obj, spec)
	case roll < 45:
		w.requests[obj.Name] = w.edit(spec)
		return "edit", w.setSpec(ctx, obj, w.requests[obj.Name])
	case roll < 55:
		if err := w.delete(ctx, obj); err != nil {
			return "re-create", err
		}
		return "re-create", w.create(ctx, obj)
	}
	return "delete", w.delete(ctx, obj)
}

// editNetwork mends as often as it harms, so the network stays mostly whole.
func (w *workload) editNetwork() string {
	if w.lot.IntN(5) < 2 {
		clear(w.removed)
		for i := range w.spec.Links {
			l := &w.spec.Links[i]
			l.State, l.Capacity, l.Delay = v1alpha1.StateUp, "10G", "2ms"
		}
		for i := range w.spec.Nodes {
			w.spec.Nodes[i].State = v1alpha1.StateUp
		}
		return "repair"
	}
	switch l := &w.spec.Links[w.lot.IntN(len(w.spec.Links))]; w.lot.IntN(8) {
	case 0, 1:
		l.State = v1alpha1.StateDown
		return "link down"
	case 2:
		l.State = v1alpha1.StateDraining
		return "drain link"
	case 3, 4:
		l.Capacity = pick[v1alpha1.Bandwidth](w.lot, "2G", "4G", "7G")
		return "resize link"
	case 5:
		w.removed[l.Name] = true
		return "remove link"
	case 6:
		l.Delay = "7ms"
		return "slow link"
	}
	w.spec.Nodes[w.lot.IntN(nodeCount)].State = pick(w.lot, v1alpha1.StateDown, v1alpha1.StateDraining)
	return "node down or draining"
}

func (w *workload) setTopology(ctx context.Context) error {
	spec := w.spec.DeepCopy()
	spec.Links = slices.DeleteFunc(spec.Links, func(l v1alpha1.Link) bool { return w.removed[l.Name] })
	return w.setSpec(ctx, &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: w.name}}, spec)
}

func (w *workload) profile() v1alpha1.TrafficProfileSpec {
	spec := v1alpha1.TrafficProfileSpec{Topology: w.name}
	for i := range nodeCount {
		for _, step := range []int{1, 2, 3} {
			spec.Classes = append(spec.Classes, v1alpha1.TrafficClass{
				Ingress: node(i), Egress: node(i + step), Bandwidth: pick[v1alpha1.Bandwidth](w.lot, "1G", "4G", "8G"),
			})
		}
	}
	return spec
}

func (w *workload) bandwidth() v1alpha1.Bandwidth {
	return pick[v1alpha1.Bandwidth](w.lot, "500M", "1G", "2G", "2500M", "4G", "6G")
}

func (w *workload) create(ctx context.Context, obj *v1alpha1.LSPRequest) error {
	from, setup := w.lot.IntN(nodeCount), pick[int32](w.lot, 7, 7, 7, 7, 7, 5, 2)
	obj.Spec = v1alpha1.LSPRequestSpec{
		Topology: w.name, Ingress: node(from), Egress: node(from + 1 + w.lot.IntN(nodeCount-1)), Bandwidth: w.bandwidth(),
		SetupPriority: &setup, HoldPriority: new(setup - pick[int32](w.lot, 0, 0, 2)),
		MaxDelay:    pick[v1alpha1.Duration](w.lot, "", "", "", "6ms"),
		HoldingTime: pick[v1alpha1.Duration](w.lot, "", "", "", "1h"),
		Protection:  pick[v1alpha1.Protection](w.lot, "", "", "", "", "", "", "", "Link", "Node", "SRLG"),
	}
	for range pick(w.lot, 0, 0, 1, 1, 2) {
		w.constrain(&obj.Spec)
	}
	w.requests[obj.Name] = *obj.Spec.DeepCopy()
	return w.send(ctx, obj, func() error { return w.cluster.Client.Create(ctx, obj) })
}

// constrain draws one more constraint that goes with the others.
func (w *workload) constrain(spec *v1alpha1.LSPRequestSpec) {
	transit := node(w.lot.IntN(nodeCount))
	for transit == spec.Ingress || transit == spec.Egress {
		transit = node(w.lot.IntN(nodeCount))
	}
	switch w.lot.IntN(7) {
	case 0:
		spec.Via, spec.Exclude = &v1alpha1.Waypoints{transit}, nil
	case 1:
		spec.Exclude = pick(w.lot, &v1alpha1.Exclusion{Links: []string{pick(w.lot, w.spec.Links...).Name}}, &v1alpha1.Exclusion{SRLGs: []int64{1}})
		if spec.Via == nil && w.lot.IntN(2) == 0 {
			spec.Exclude.Nodes = []string{transit}
		}
	case 2:
		spec.Minimize = pick(w.lot, v1alpha1.MeasureDelay, v1alpha1.MeasureMetric, v1alpha1.MeasureHops)
	case 3, 4:
		kind := pick(w.lot, v1alpha1.DisjointLink, v1alpha1.DisjointNode, v1alpha1.DisjointSRLG)
		spec.Disjoint = &v1alpha1.Disjoint{Group: string(kind), Type: kind}
	case 5:
		spec.Bidirectional = true
	default:
		spec.MaxPaths, spec.Protection, spec.Bandwidth = pick[int32](w.lot, 2, 3), "", pick[v1alpha1.Bandwidth](w.lot, "6G", "12G")
	}
}

func (w *workload) edit(spec v1alpha1.LSPRequestSpec) v1alpha1.LSPRequestSpec {
	switch egress := node(w.lot.IntN(nodeCount)); w.lot.IntN(8) {
	case 0:
		spec.Protection = pick[v1alpha1.Protection](w.lot, "None", "Link")
		spec.MaxPaths = 0
	case 3:
		w.constrain(&spec)
	case 4:
		spec.Via, spec.Exclude, spec.Disjoint, spec.Bidirectional = nil, nil, nil, false
	case 1:
		spec.SetupPriority = new(pick[int32](w.lot, 7, 3))
		spec.HoldPriority = spec.SetupPriority
	case 2:
		if egress != spec.Ingress {
			spec.Egress, spec.Via, spec.Exclude = egress, nil, nil
		}
	default:
		spec.Bandwidth = w.bandwidth()
	}
	return spec
}

func (w *workload) delete(ctx context.Context, obj *v1alpha1.LSPRequest) error {
	delete(w.requests, obj.Name)
	return w.send(ctx, obj, func() error { return client.IgnoreNotFound(w.cluster.Client.Delete(ctx, obj)) })
}

// forge wipes a status, inflates it, or has it claim a path round the ring or one that is none.
func (w *workload) forge(ctx context.Context, obj *v1alpha1.LSPRequest, spec v1alpha1.LSPRequestSpec) error {
	status := map[string]any{"stamp": watcher.ForgedStamp + strconv.Itoa(w.serial)}
	switch w.lot.IntN(4) {
	case 0:
		status["phase"], status["path"], status["backupPath"], status["conditions"] = nil, nil, nil, nil
	case 1:
		status["bandwidth"] = "9G"
	case 2:
		status["phase"], status["path"] = "Bound", v1alpha1.Path{Nodes: []string{spec.Ingress, spec.Egress}, Links: []string{"nowhere"}}
	default:
		path := v1alpha1.Path{Nodes: []string{spec.Ingress}}
		for i := int(spec.Ingress[1] - '0'); node(i) != spec.Egress; i++ {
			path.Nodes, path.Links = append(path.Nodes, node(i+1)), append(path.Links, fmt.Sprintf("l%d", i%nodeCount))
		}
		status["phase"], status["path"], status["bandwidth"] = "Bound", path, spec.Bandwidth
	}
	patch, err := json.Marshal(map[string]any{"status": status})
	if err != nil {
		return err
	}
	return w.send(ctx, obj, func() error {
		return w.cluster.Client.Status().Patch(ctx, obj, client.RawPatch(types.MergePatchType, patch), client.FieldOwner("forger"))
	})
}

func (w *workload) setSpec(ctx context.Context, obj client.Object, spec any) error {
	patch, err := json.Marshal([]map[string]any{{"op": "replace", "path": "/spec", "value": spec}})
	if err != nil {
		return err
	}
	return w.send(ctx, obj, func() error { return w.cluster.Client.Patch(ctx, obj, client.RawPatch(types.JSONPatchType, patch)) })
}

// send repeats a write until it has landed, which outlasts a restart of the API server.
func (w *workload) send(ctx context.Context, obj client.Object, write func() error) error {
	var invalid error
	err := await(ctx, func() error {
		err := client.IgnoreAlreadyExists(write())
		if apierrors.IsInvalid(err) {
			invalid, err = err, nil
		}
		return err
	})
	if revision, err := strconv.ParseInt(obj.GetResourceVersion(), 10, 64); err == nil {
		w.revision = max(w.revision, revision)
	}
	if invalid != nil {
		return invalid
	}
	return err
}
