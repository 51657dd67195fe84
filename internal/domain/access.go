package domain

import (
	"fmt"
	"maps"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// accessRules are the namespace selectors of a topology and its profiles.
type accessRules struct {
	allowed    labels.Selector
	routers    string // the namespace of routerRequests
	priorities []priorityRule
	quotas     []quotaRule
	profiles   map[string]labels.Selector
}

type priorityRule struct {
	labels.Selector
	highest int
}

func newAccessRules() accessRules {
	return accessRules{allowed: labels.Everything(), profiles: map[string]labels.Selector{}}
}

// selector reads a namespaceSelector. An absent one picks all, and a faulty one none.
func selector(at *field.Path, s *metav1.LabelSelector) (labels.Selector, field.ErrorList) {
	if s == nil {
		return labels.Everything(), nil
	}
	parsed, err := metav1.LabelSelectorAsSelector(s)
	if err != nil {
		return labels.Nothing(), field.ErrorList{field.Invalid(at.Child("namespaceSelector"), field.OmitValueType{}, err.Error())}
	}
	return parsed, nil
}

func (r *accessRules) addTopology(spec *v1alpha1.TopologySpec) (faults field.ErrorList) {
	r.allowed, faults = selector(field.NewPath("spec"), spec.NamespaceSelector)
	if spec.RouterRequests != nil {
		r.routers = spec.RouterRequests.Namespace
	}
	for i, limit := range spec.PriorityLimits {
		s, more := selector(field.NewPath("spec", "priorityLimits").Index(i), limit.NamespaceSelector)
		r.priorities, faults = append(r.priorities, priorityRule{s, int(limit.Highest)}), append(faults, more...)
	}
	return append(faults, r.addQuotas(spec.Quotas)...)
}

func (r *accessRules) addProfile(p *v1alpha1.TrafficProfile) (faults field.ErrorList) {
	if p.Spec.NamespaceSelector != nil {
		r.profiles[p.Name], faults = selector(field.NewPath("spec"), p.Spec.NamespaceSelector)
	}
	return faults
}

// namespace is a tenant, and what the rules allow it.
type namespace struct {
	labels  labels.Set
	allowed bool
	routers bool // its requests may stand for routers' own LSPs
	highest int
	barred  map[string]bool
	quota   *int64 // nil if it has none
}

func (r *accessRules) apply(set labels.Set) *namespace {
	ns := &namespace{labels: set, allowed: r.allowed.Matches(set), barred: map[string]bool{}, quota: r.quotaOf(set)}
	ns.routers = set[corev1.LabelMetadataName] == r.routers
	if len(r.priorities) > 0 {
		ns.highest = engine.LowestPriority
	}
	for _, rule := range r.priorities {
		if rule.Matches(set) {
			ns.highest = min(ns.highest, rule.highest)
		}
	}
	for name, s := range r.profiles {
		if !s.Matches(set) {
			ns.barred[name] = true
		}
	}
	return ns
}

// KnowsNamespace reports whether the Domain has a namespace's labels.
func (d *Domain) KnowsNamespace(name string) bool { return d.namespaces[name] != nil }

// SetNamespace gives the labels of a namespace. Call it before its requests are observed.
func (d *Domain) SetNamespace(name string, set map[string]string) {
	set = labels.Merge(set, labels.Set{corev1.LabelMetadataName: name})
	if d.namespaces[name] == nil {
		d.namespaces[name] = d.config.rules.apply(set)
		return
	}
	d.namespaces[name].labels = set
	changed := d.reviewAccess(name)
	if d.Live() {
		d.putAgain(changed)
	}
}

// reviewAccess applies the rules anew, and returns the namespaces whose rights changed.
func (d *Domain) reviewAccess(names ...string) map[string]bool {
	changed := map[string]bool{}
	for _, name := range names {
		old := d.namespaces[name]
		now := d.config.rules.apply(old.labels)
		if now.allowed != old.allowed || now.routers != old.routers || now.highest != old.highest || !maps.Equal(now.barred, old.barred) || !ptr.Equal(now.quota, old.quota) {
			changed[name] = true
		}
		d.namespaces[name] = now
	}
	return changed
}

func (d *Domain) putAgain(namespaces map[string]bool) {
	if len(namespaces) == 0 {
		return
	}
	for id, obj := range d.requests {
		if namespaces[id.Namespace] {
			d.engine.Put(d.request(obj))
		}
	}
}

// request converts a request, and refuses it if it is being deleted or its namespace lacks the right.
func (d *Domain) request(obj *v1alpha1.LSPRequest) engine.Request {
	if !d.KnowsNamespace(obj.Namespace) {
		d.SetNamespace(obj.Namespace, nil)
	}
	req, ns := convert.Request(obj), d.namespaces[obj.Namespace]
	req.Barred, req.KeepOnly, req.BestSetup, req.Quota = ns.barred, !ns.allowed, ns.highest, ns.quota
	forbid := func(format string, args ...any) {
		req.Denied = pathcomp.Refusal{Reason: pathcomp.Forbidden, Message: fmt.Sprintf(format, args...), Stalled: true}
	}
	switch {
	case obj.DeletionTimestamp != nil:
		req.Denied = pathcomp.Refusal{Reason: pathcomp.Terminating,
			Message: "the request is being deleted and is granted nothing new; what it holds is freed when its finalizers are gone"}
	case !ns.allowed:
		forbid("the namespaceSelector of Topology %q does not pick this namespace; ask the network team for access", d.name)
	case obj.Spec.RouterLSP != nil && !ns.routers:
		forbid("spec.routerLSP: only the controller sets this, in the routerRequests.namespace of Topology %q; delete this request", d.name)
	case req.Denied.Reason != "":
	case req.Setup < ns.highest:
		forbid("spec.setupPriority: this namespace may ask for no better than %d on Topology %q", ns.highest, d.name)
	case req.Hold < ns.highest:
		forbid("spec.holdPriority: this namespace may ask for no better than %d on Topology %q", ns.highest, d.name)
	}
	return req
}
