package southbound

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

const defaultMaxPerRouter = 1000

// ErrNotServed is why every LSP is refused by a Topology without routerRequests.
var ErrNotServed = errors.New("the Topology has no routerRequests")

// RouterLSP identifies a configured LSP within a topology.
type RouterLSP struct {
	Node string
	provision.ConfiguredID
}

// Listing is what a router last said of its configured LSPs.
type Listing struct {
	*provision.Listing
	// Elsewhere says that another Topology answers for this router.
	Elsewhere bool
}

// Edit creates a request if Old is nil, deletes it if New is, and otherwise replaces its spec.
type Edit struct{ Old, New *v1alpha1.LSPRequest }

// Mirror is what it takes for the requests in a Topology's routerRequests namespace to equal what the routers ask.
type Mirror struct {
	Edits   []Edit
	Refused map[RouterLSP]error
	// Requests holds the request that each LSP has already. It is nil for a way back whose request is yet to be created.
	Requests map[RouterLSP]*v1alpha1.LSPRequest
}

// wish is an LSP that is delegated or asked for.
type wish struct {
	RouterLSP
	listed *provision.Configured
	spec   v1alpha1.LSPRequestSpec
}

// IsMirrored reports whether a request is one that the controller writes for a Topology.
func IsMirrored(spec *v1alpha1.TopologySpec, obj *v1alpha1.LSPRequest) bool {
	return spec.RouterRequests != nil && obj.Namespace == spec.RouterRequests.Namespace &&
		(obj.Spec.RouterLSP != nil || obj.Labels[v1alpha1.LabelOrigin] == v1alpha1.OriginRouter)
}

// Mirror compares the routers' listings, by node, with the requests that IsMirrored picks.
func (r *Routers) Mirror(topology string, listings map[string]Listing, requests []*v1alpha1.LSPRequest) *Mirror {
	m := &Mirror{Refused: map[RouterLSP]error{}, Requests: map[RouterLSP]*v1alpha1.LSPRequest{}}
	m.index(requests)
	wishes, waysBack := m.pairUp(m.readWishes(r, listings), listings)
	wished := map[RouterLSP]bool{}
	for _, w := range wishes {
		wished[w.RouterLSP] = true
	}
	counts := map[string]int32{}
	for lsp, obj := range m.Requests {
		switch _, isWayBack := waysBack[lsp]; {
		case wished[lsp]:
		case r.Node(lsp.Node) == nil || m.Refused[lsp] != nil || isWayBack || isOver(obj, listings[lsp.Node]):
			m.Edits = append(m.Edits, Edit{Old: obj})
		default:
			counts[lsp.Node]++
		}
	}
	for _, w := range wishes {
		old, limit := m.Requests[w.RouterLSP], cmp.Or(r.spec.RouterRequests.MaxPerRouter, defaultMaxPerRouter)
		w.spec.Topology = topology
		counts[w.Node]++
		switch {
		case old == nil && counts[w.Node] > limit:
			m.Refused[w.RouterLSP] = fmt.Errorf("the router has the %d requests that routerRequests.maxPerRouter allows", limit)
		case old == nil:
			m.Edits = append(m.Edits, Edit{New: w.newRequest(r.spec.RouterRequests.Namespace)})
		case !equality.Semantic.DeepEqual(old.Spec, w.spec):
			m.Edits = append(m.Edits, Edit{old, &v1alpha1.LSPRequest{Spec: w.spec}})
		}
	}
	maps.Copy(m.Requests, waysBack)
	return m
}

// index deletes the requests that stand for no LSP, or for one that an earlier request stands for.
func (m *Mirror) index(requests []*v1alpha1.LSPRequest) {
	slices.SortFunc(requests, func(a, b *v1alpha1.LSPRequest) int {
		return cmp.Or(a.CreationTimestamp.Compare(b.CreationTimestamp.Time), cmp.Compare(a.Name, b.Name))
	})
	for _, obj := range requests {
		switch {
		case obj.DeletionTimestamp != nil:
		case obj.Spec.RouterLSP == nil || m.Requests[lspOf(obj)] != nil:
			m.Edits = append(m.Edits, Edit{Old: obj})
		default:
			m.Requests[lspOf(obj)] = obj
		}
	}
}

func lspOf(obj *v1alpha1.LSPRequest) RouterLSP {
	return RouterLSP{obj.Spec.Ingress, configuredID(obj.Spec.RouterLSP.RouterLSPName)}
}

// isOver reports whether a request that no router wishes for is to go. That of a delegated
// LSP stays while its router is away, since the router may still be forwarding on its path.
func isOver(obj *v1alpha1.LSPRequest, l Listing) bool {
	if obj.Spec.RouterLSP.Query != "" {
		return true
	}
	return l.Listing != nil && (l.Elsewhere || !l.Away && l.IsGone(lspOf(obj).ConfiguredID))
}

// readWishes puts those first that have a request, so that they keep it when a router is at its limit.
func (m *Mirror) readWishes(r *Routers, listings map[string]Listing) (wishes []*wish) {
	for _, node := range slices.Sorted(maps.Keys(listings)) {
		l := listings[node]
		for i := 0; i < len(l.LSPs) && !l.Away && !l.Elsewhere; i++ {
			w := &wish{RouterLSP: RouterLSP{node, l.LSPs[i].ConfiguredID}, listed: &l.LSPs[i]}
			if !w.listed.LSP.Delegated && w.listed.Query == "" {
				continue
			}
			if err := w.read(r, l.MaxDepth); err != nil {
				m.Refused[w.RouterLSP] = err
			} else {
				wishes = append(wishes, w)
			}
		}
	}
	m.matchQueries(wishes, listings)
	isNew := func(w *wish) bool { return m.Requests[w.RouterLSP] == nil }
	old := slices.DeleteFunc(slices.Clone(wishes), isNew)
	return append(old, slices.DeleteFunc(wishes, func(w *wish) bool { return !isNew(w) })...)
}

func (w *wish) read(r *Routers, maxDepth uint8) (err error) {
	switch {
	case r.spec.RouterRequests == nil:
		return ErrNotServed
	case w.isWayBack():
		w.spec.Bandwidth = r.askedBandwidth(&w.listed.LSP)
		return nil
	}
	w.spec, err = r.askedFor(w.Node, w.listed, maxDepth)
	return err
}

var notInNames = regexp.MustCompile(`[^a-z0-9]+`)

// slug reduces any text to at most 40 characters that a name or a label may hold.
func slug(text string) string {
	text = notInNames.ReplaceAllString(strings.ToLower(text), "-")
	return strings.Trim(text[:min(len(text), 40)], "-")
}

// newRequest names a request after its LSP alone, so that creating it twice cannot make two.
func (w *wish) newRequest(namespace string) *v1alpha1.LSPRequest {
	spec, title := w.spec, w.Name
	if w.listed.Nameless {
		title = spec.Egress
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", spec.Topology, spec.Ingress, spec.RouterLSP.RouterLSPName))
	name := strings.TrimPrefix(fmt.Sprintf("%s-%.5x", slug(spec.Ingress+"-"+title), sum), "-")
	return &v1alpha1.LSPRequest{Spec: spec, ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: name, Labels: map[string]string{
		v1alpha1.LabelOrigin: v1alpha1.OriginRouter, v1alpha1.LabelRouter: slug(spec.Ingress), "app.kubernetes.io/managed-by": "trunkline",
	}}}
}
