package engine

import (
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// A quota is checked only when a request asks for more than it is charged already, so lowering one takes
// nothing away. An LSP is charged for the backup that it is owed, and while its lost path is being restored.

// tenant is a namespace that holds something, or waits for its quota.
type tenant struct {
	held    network.Total
	waiting tickets
}

func (e *Engine) tenant(namespace string) *tenant {
	if e.tenants[namespace] == nil {
		e.tenants[namespace] = &tenant{}
	}
	return e.tenants[namespace]
}

// Held is what counts against a namespace's quota.
func (e *Engine) Held(namespace string) network.Total {
	if t := e.tenants[namespace]; t != nil {
		return t.held
	}
	return network.Total{}
}

// Charge is what a binding on this Spec counts against a quota.
func (s *Spec) Charge() int64 { return s.Bandwidth * s.Copies() }

// recharge brings an LSP's charge up to date. If that falls, the namespace's waiting requests are tried again.
func (e *Engine) recharge(l *lsp) {
	var charge int64
	if l.binding != nil {
		charge = l.binding.Spec.Charge()
	} else if l.lost != nil {
		charge = l.lost.Charge()
	}
	if charge == l.charge {
		return
	}
	t, fell := e.tenant(l.ID.Namespace), charge < l.charge
	t.held.Add(charge - l.charge)
	l.charge = charge
	if !fell {
		return
	}
	for _, ticket := range t.waiting {
		if !ticket.void() {
			e.queue.add(ticket.l)
		}
	}
	t.waiting = nil
	if !t.held.Exceeds(0) {
		delete(e.tenants, l.ID.Namespace)
	}
}

// quotaRoom is the largest charge that an LSP with a quota may have now.
func (e *Engine) quotaRoom(l *lsp) int64 {
	held := e.Held(l.ID.Namespace)
	if held.Exceeds(*l.Quota) {
		return l.charge
	}
	return l.charge + *l.Quota - held.Big().Int64()
}

// overQuota refuses an LSP's Spec if its namespace may not hold that much more.
func (e *Engine) overQuota(l *lsp) pathcomp.Refusal {
	if l.Quota == nil || l.Charge() <= e.quotaRoom(l) {
		return pathcomp.Refusal{}
	}
	return pathcomp.Refusal{Reason: pathcomp.QuotaExceeded, Message: "this would take the namespace past its entry in the Topology's spec.quotas, " +
		"where backups and reverse directions count too; it is bound as soon as the namespace holds less, or ask for less or for a larger quota"}
}

// explainQuota holds an explanation's bandwidths to the quota.
func (e *Engine) explainQuota(l *lsp, x *pathcomp.Explanation) {
	if l.Quota == nil {
		return
	}
	most := e.quotaRoom(l) / l.Copies()
	if l.refusal.Reason == pathcomp.QuotaExceeded {
		x.LeastDelay = 0
	}
	if l.refusal.Reason == pathcomp.QuotaExceeded || l.refusal.Reason == "" && most <= x.MostUnopposed {
		x.Limit = pathcomp.LimitQuota
	}
	x.MostBandwidth, x.MostUnopposed = min(x.MostBandwidth, most), min(x.MostUnopposed, most)
}
