package controllers

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/trunkline-te/trunkline/internal/domain"
)

// quotasMeasured bounds the series of one topology, however many namespaces use it.
const quotasMeasured = 500

var (
	quotaDesc     = describe("quota_bits_per_second", "The quota of the namespaces that are nearest to theirs.", "tenant")
	quotaUsedDesc = describe("quota_used_bits_per_second", "What counts against the quota of those namespaces.", "tenant")
)

// measureQuotas labels a namespace as "tenant", since Prometheus sets "namespace" to the controller's own.
func measureQuotas(topology string, uses []domain.QuotaUse) (measured []prometheus.Metric) {
	for _, use := range uses[:min(len(uses), quotasMeasured)] {
		measured = append(measured,
			gauge(quotaDesc, float64(use.Quota), topology, use.Namespace), gauge(quotaUsedDesc, use.Used.Float64(), topology, use.Namespace))
	}
	return measured
}
