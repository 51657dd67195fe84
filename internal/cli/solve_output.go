package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// solveReport is the output of solve. Scripts rely on its JSON names.
type solveReport struct {
	Demand  network.Total `json:"demand"`
	Carried network.Total `json:"carried"`
	HopLoad network.Total `json:"hopLoad"`
	Gap     float64       `json:"gap"`
	Seconds float64       `json:"seconds"`
	Classes []solvedClass `json:"classes"`
	Links   []solvedLink  `json:"links"`
}

type solvedClass struct {
	Ingress   string       `json:"ingress"`
	Egress    string       `json:"egress"`
	Name      string       `json:"name"`
	Demand    int64        `json:"demand"`
	Allocated int64        `json:"allocated"`
	Paths     []solvedPath `json:"paths"`
}

type solvedPath struct {
	Links     []string `json:"links"`
	Bandwidth int64    `json:"bandwidth"`
}

// solvedLink is one direction of a link.
type solvedLink struct {
	Name      string  `json:"name"`
	From      string  `json:"from"`
	To        string  `json:"to"`
	Available int64   `json:"available"`
	Allocated int64   `json:"allocated"`
	Price     float64 `json:"price"`
}

func newSolveReport(p prealloc.Problem, classNames []string, s *prealloc.Solution, seconds float64) *solveReport {
	g := p.Graph
	r := &solveReport{
		Demand: s.Demand, Carried: s.Carried, HopLoad: s.HopLoad, Gap: s.Gap, Seconds: seconds,
		Classes: make([]solvedClass, len(p.Classes)), Links: make([]solvedLink, g.NumArcs()),
	}
	for j, class := range p.Classes {
		paths := make([]solvedPath, len(s.Flows[j]))
		for i, flow := range s.Flows[j] {
			paths[i] = solvedPath{make([]string, len(flow.Path)), flow.Bandwidth}
			for hop, a := range flow.Path {
				paths[i].Links[hop] = g.LinkOf(a).Name
			}
		}
		r.Classes[j] = solvedClass{g.Nodes[class.Ingress].Name, g.Nodes[class.Egress].Name, classNames[j], class.Bandwidth, s.Allocated[j], paths}
	}
	for a := range r.Links {
		name := g.Name(network.Arc(a))
		r.Links[a] = solvedLink{name.Link, name.From, name.To, p.Capacity[a], s.Load[a], s.Price[a]}
	}
	return r
}

func (r *solveReport) writeJSON(w io.Writer) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	return enc.Encode(r)
}

// writeTables ends with the totals, which then stay on the screen.
func (r *solveReport) writeTables(w io.Writer) error {
	bits := func(n int64) string { return string(v1alpha1.NewBandwidth(n)) }
	total := func(t network.Total) string { return string(v1alpha1.NewTotalBandwidth(t.Big())) }

	classes := newTable("INGRESS", "EGRESS", "CLASS", "DEMAND", "ALLOCATED", "PATHS")
	for _, c := range r.Classes {
		paths := make([]string, len(c.Paths))
		for i, path := range c.Paths {
			if paths[i] = strings.Join(path.Links, ","); len(paths) > 1 {
				paths[i] += " (" + bits(path.Bandwidth) + ")"
			}
		}
		classes.add(c.Ingress, c.Egress, c.Name, bits(c.Demand), bits(c.Allocated), strings.Join(paths, " + "))
	}
	links := newTable("LINK", "FROM", "TO", "AVAILABLE", "ALLOCATED", "SHARE", "PRICE")
	for _, l := range r.Links {
		if l.Allocated > 0 {
			links.add(l.Name, l.From, l.To, bits(l.Available), bits(l.Allocated),
				fmt.Sprintf("%d%%", 100*l.Allocated/l.Available), strconv.FormatFloat(l.Price, 'g', 3, 64))
		}
	}
	totals := newTable("DEMAND", "CARRIED", "HOP LOAD", "GAP", "SECONDS")
	totals.add(total(r.Demand), total(r.Carried), total(r.HopLoad), fmt.Sprintf("%.2g", r.Gap), fmt.Sprintf("%.3f", r.Seconds))

	for _, t := range []*table{classes, links} {
		if err := t.write(w); err != nil {
			return err
		}
		if _, err := fmt.Fprintln(w); err != nil {
			return err
		}
	}
	return totals.write(w)
}
