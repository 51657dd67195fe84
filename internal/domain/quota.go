package domain

import (
	"cmp"
	"slices"

	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
)

type quotaRule struct {
	labels.Selector
	bandwidth int64
}

func (r *accessRules) addQuotas(quotas []v1alpha1.Quota) (faults field.ErrorList) {
	for i, quota := range quotas {
		at := field.NewPath("spec", "quotas").Index(i)
		s, more := selector(at, quota.NamespaceSelector)
		bandwidth, err := quota.Bandwidth.BitsPerSecond()
		if err != nil {
			more = append(more, field.Invalid(at.Child("bandwidth"), string(quota.Bandwidth), err.Error()))
		}
		r.quotas, faults = append(r.quotas, quotaRule{s, bandwidth}), append(faults, more...)
	}
	return faults
}

// quotaOf returns the smallest quota that picks a namespace, or nil if none does.
func (r *accessRules) quotaOf(set labels.Set) (quota *int64) {
	for _, rule := range r.quotas {
		if rule.Matches(set) && (quota == nil || rule.bandwidth < *quota) {
			quota = &rule.bandwidth
		}
	}
	return quota
}

// QuotaUse is how much of its quota a namespace holds.
type QuotaUse struct {
	Namespace string        `json:"namespace"`
	Quota     int64         `json:"bandwidth"`
	Used      network.Total `json:"used"`
}

// Quota returns the use of a namespace in a live Domain, or nil if it has no quota.
func (d *Domain) Quota(namespace string) *QuotaUse {
	ns := d.namespaces[namespace]
	if ns == nil || ns.quota == nil {
		return nil
	}
	return &QuotaUse{namespace, *ns.quota, d.engine.Held(namespace)}
}

// Quotas lists the namespaces of a live Domain that have a quota and have made a request, the fullest first.
func (d *Domain) Quotas() (uses []QuotaUse) {
	for name := range d.namespaces {
		if use := d.Quota(name); use != nil {
			uses = append(uses, *use)
		}
	}
	share := func(u QuotaUse) float64 { return (u.Used.Float64() + 1) / float64(u.Quota+1) }
	slices.SortFunc(uses, func(a, b QuotaUse) int {
		return cmp.Or(cmp.Compare(share(b), share(a)), cmp.Compare(a.Namespace, b.Namespace))
	})
	return uses
}
