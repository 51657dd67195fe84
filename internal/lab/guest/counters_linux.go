package guest

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
)

type interfaceCounters struct{ received, sent Counter }

// readCounters gives the kernel's counters by router and interface.
func (g *Guest) readCounters() (map[string]map[string]interfaceCounters, error) {
	all := map[string]map[string]interfaceCounters{}
	for name, r := range g.routers {
		var table []byte
		err := r.within(func() (err error) {
			table, err = os.ReadFile("/proc/thread-self/net/dev")
			return err
		})
		if err != nil {
			return nil, err
		}
		all[name] = map[string]interfaceCounters{}
		for line := range strings.Lines(string(table)) {
			device, numbers, isRow := strings.Cut(line, ":")
			if !isRow {
				continue
			}
			// Eight columns count what was received, and the next eight what was sent.
			var c interfaceCounters
			var other uint64
			_, err := fmt.Sscan(numbers, &c.received.Bytes, &c.received.Packets,
				&other, &other, &other, &other, &other, &other, &c.sent.Bytes, &c.sent.Packets)
			if err != nil {
				return nil, fmt.Errorf("read the counters %q: %w", line, err)
			}
			all[name][strings.TrimSpace(device)] = c
		}
	}
	return all, nil
}

// Counters gives what has been sent on each arc, IS-IS's own packets included.
func (g *Guest) Counters(_ struct{}, sent *map[Arc]Counter) error {
	counters, err := g.readCounters()
	if err != nil {
		return err
	}
	*sent = map[Arc]Counter{}
	for _, arc := range g.plan.Arcs() {
		(*sent)[arc] = counters[arc.From][Interface(arc.To)].sent
	}
	return nil
}

// serveMetrics writes the counters for Prometheus. Linux counts nothing for an SR
// policy, so a tunnel's traffic is what its ingress has received from the flow.
func (g *Guest) serveMetrics(w http.ResponseWriter, _ *http.Request) {
	g.mu.Lock()
	flows := slices.Clone(g.flows)
	g.mu.Unlock()
	counters, err := g.readCounters()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/plain; version=0.0.4")
	fmt.Fprintln(w, "# TYPE lab_link_bytes_total counter")
	for _, arc := range g.plan.Arcs() {
		fmt.Fprintf(w, "lab_link_bytes_total{link=%q,from=%q,to=%q} %d\n",
			arc.Link, arc.From, arc.To, counters[arc.From][Interface(arc.To)].sent.Bytes)
	}
	fmt.Fprintln(w, "# TYPE lab_tunnel_bytes_total counter")
	for _, f := range flows {
		fmt.Fprintf(w, "lab_tunnel_bytes_total{namespace=%q,name=%q,interface=%q} %d\n",
			f.Namespace, f.Name, f.port(), counters[f.Ingress][f.port()].received.Bytes)
	}
}
