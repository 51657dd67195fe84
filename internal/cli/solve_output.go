package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/review"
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

	Upgrades []review.Upgrade `json:"upgrades"`
	Futile   []review.Upgrade `json:"futileUpgrades"`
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

// writeTables ends with the totals, which then stay on the screen.
func (r *solveReport) writeTables(w io.Writer) error {
	classes := newTable("INGRESS", "EGRESS", "CLASS", "DEMAND", "ALLOCATED", "PATHS")
	for _, c := range r.Classes {
		paths := make([]string, len(c.Paths))
		for i, path := range c.Paths {
			paths[i] = strings.Join(path.Links, ",")
			if len(paths) > 1 {
				paths[i] += " (" + bandwidthText(path.Bandwidth) + ")"
			}
		}
		classes.add(c.Ingress, c.Egress, c.Name, bandwidthText(c.Demand), bandwidthText(c.Allocated), strings.Join(paths, " + "))
	}
	links := newTable("LINK", "FROM", "TO", "AVAILABLE", "ALLOCATED", "SHARE", "PRICE")
	for _, l := range r.Links {
		if l.Allocated > 0 {
			links.add(l.Name, l.From, l.To, bandwidthText(l.Available), bandwidthText(l.Allocated),
				fmt.Sprintf("%d%%", 100*l.Allocated/l.Available), strconv.FormatFloat(l.Price, 'g', 3, 64))
		}
	}
	totals := newTable("DEMAND", "CARRIED", "HOP LOAD", "GAP", "SECONDS")
	totals.add(totalText(r.Demand), totalText(r.Carried), totalText(r.HopLoad), fmt.Sprintf("%.2g", r.Gap), fmt.Sprintf("%.3f", r.Seconds))

	upgrades := newTable("UPGRADE", "CAPACITY", "DOUBLED", "PRICE", "CARRIES")
	for _, u := range slices.Concat(r.Upgrades, r.Futile) {
		gain := "no more, for all its price"
		if u.Gain > 0 {
			gain = bandwidthText(u.Gain) + " more"
		}
		upgrades.add(u.Name, bandwidthText(u.Capacity), bandwidthText(u.Upgraded), strconv.FormatFloat(u.Price, 'g', 3, 64), gain)
	}
	d := &document{}
	for _, t := range []*table{classes, links, upgrades, totals} {
		d.show("", t)
	}
	return d.write(w, "table")
}
