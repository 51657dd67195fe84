package controllers

import "time"

// repair restores the LSPs whose links were just seen to go down. Their new paths go to
// the routers a batch at a time, before the solve and before any status is written.
func (w *worker) repair() {
	w.domain.Repair(func() {
		w.collectOutcomes()
		if w.Fleet != nil {
			w.programmer.SendRepairs(w.Clock.Now())
		}
	})
}

// countRepair records that a router has reported the new path of a broken LSP.
func (m *metrics) countRepair(topology string, after time.Duration) {
	m.repairSeconds.WithLabelValues(topology).Observe(after.Seconds())
}
