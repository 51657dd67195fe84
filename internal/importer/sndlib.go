package importer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/table"
)

// sndlib is what both forms of SNDlib (Orlowski, Pióro, Tomaszewski and Wessäly)
// say, still as text. Costs and admissible paths have no counterpart in a Topology.
type sndlib struct {
	at      position
	unit    string
	time    string // of a dynamic matrix, such as 20040301-0005
	pixels  bool   // the coordinates are those of a drawing
	paths   bool   // it lists admissible paths
	nodes   []sndlibNode
	links   []sndlibLink
	demands []sndlibDemand
}

type sndlibNode struct {
	at       position
	id, x, y string
}

type sndlibLink struct {
	at                      position
	id, from, to, installed string
	modules                 bool // some could be bought
}

type sndlibDemand struct {
	at                       position
	from, to, value, maxHops string
}

func sndlibFromXML(root *element) *sndlib {
	structure := root.first("networkStructure")
	s := &sndlib{
		at: root.at, unit: root.first("meta").first("unit").text(), time: root.first("meta").first("time").text(),
		pixels: strings.EqualFold(structure.first("nodes").attribute("coordinatesType"), "pixel"),
		paths:  root.first("admissiblePaths").first("demand") != nil,
	}
	for _, n := range structure.first("nodes").all("node") {
		place := n.first("coordinates")
		s.nodes = append(s.nodes, sndlibNode{n.at, n.attribute("id"), place.first("x").text(), place.first("y").text()})
	}
	for _, l := range structure.first("links").all("link") {
		s.links = append(s.links, sndlibLink{
			l.at, l.attribute("id"), l.first("source").text(), l.first("target").text(),
			l.first("preInstalledModule").first("capacity").text(), l.first("additionalModules").first("addModule") != nil,
		})
	}
	for _, d := range root.first("demands").all("demand") {
		s.demands = append(s.demands, sndlibDemand{
			d.at, d.first("source").text(), d.first("target").text(), d.first("demandValue").text(), d.first("maxPathLength").text(),
		})
	}
	return s
}

// addSNDlib takes the demands, and the nodes and links too if this is the network's file.
func (r *reader) addSNDlib(s *sndlib, withNetwork bool) error {
	r.sndlib = s
	if !withNetwork && len(s.demands) == 0 {
		return s.at.Errorf("holds no demands (the graph comes first, then the demands)")
	}
	unit, err := table.ParseUnit(s.unit)
	if err != nil && r.Unit == 0 {
		return s.at.Errorf("the unit %.60q %w; --unit says what to read it as", s.unit, err)
	}
	unit = cmp.Or(unit, r.Unit)
	amounts := func(title string) *table.Column {
		return programColumn(title, table.Bandwidth, cmp.Or(unit, 1e6))
	}
	// The format has no thousands separator, so a comma is a slip that could mean either.
	plain := func(c *table.Column, at position, text string) error {
		if !table.IsDecimal(text) {
			return c.Refuse(at, text, table.ErrNotANumber)
		}
		return nil
	}
	counted := len(s.demands) > 0
	if withNetwork {
		for _, n := range s.nodes {
			made := node{at: n.at, id: n.id, label: n.id}
			if s.pixels {
				n.x = ""
			}
			if err := cmp.Or(made.place(n.at, n.x, n.y), r.addNode(made)); err != nil {
				return err
			}
		}
		for _, l := range s.links {
			e, c, text := edge{at: l.at, label: l.id, delay: unknown}, amounts("the installed capacity"), cmp.Or(l.installed, "0")
			e.capacity, err = r.capacity(c, l.at, text)
			if e.capacity == 0 {
				e.capacity = unknown
			}
			counted = counted || e.capacity > 0
			if l.modules {
				e.whyUnknown = " installed (only modules that could be bought)"
			}
			if err := cmp.Or(plain(c, l.at, text), err, r.addEdgeBetween(l.from, l.to, e)); err != nil {
				return err
			}
		}
	}
	if withNetwork && slices.ContainsFunc(s.links, func(l sndlibLink) bool { return l.modules }) {
		r.warn(s.links[0].at, "ignored the modules that could be bought, and all costs")
	}
	if s.paths {
		r.warn(s.at, "ignored the admissible paths")
	}
	if unit == 0 && counted {
		r.warn(s.at, "read capacities and demands as Mbit/s, as the file names no unit; --unit gives another")
	}
	for _, d := range s.demands {
		made, c := demand{at: d.at}, amounts("the demand")
		if d.maxHops != "" && !strings.EqualFold(d.maxHops, "UNLIMITED") {
			hops, err := amounts("the path length").Whole(d.maxHops, maxHops)
			if err != nil {
				return d.at.Errorf("the path length %.60q %w", d.maxHops, err)
			}
			made.maxHops = int32(hops)
		}
		made.bandwidth, err = r.bandwidth(c, d.at, d.value)
		if err := cmp.Or(plain(c, d.at, d.value), err, r.addDemandBetween(d.from, d.to, made)); err != nil {
			return err
		}
	}
	return nil
}
