package domain

import (
	"math"
	"net/netip"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

// An LSP's name is a hash of its request's name, its ends and its color. An orphan
// belongs to a request only if that hash can be reproduced.

const (
	// colorsProbed is how many of a request's assigned colors are tried. It has
	// other than the first only if that was taken.
	colorsProbed = 3
	// mostNamesakes bounds the search among orphans whose names were cut to the same text.
	mostNamesakes = 4
)

// matchOrphans finds the orphans of the requests that have arrived or changed,
// and the requests of the orphans that have been reported.
func (d *Domain) matchOrphans() {
	o := &d.orphans
	switch {
	case len(o.byKey) == 0:
	case o.matchAll:
		for _, obj := range d.requests {
			d.match(obj)
		}
	default:
		for id := range o.unmatched {
			d.match(d.requests[id])
		}
	}
	o.matchAll = false
	if len(o.unmatched) > 0 {
		o.unmatched = map[engine.ID]struct{}{}
	}
}

func (d *Domain) match(obj *v1alpha1.LSPRequest) {
	for _, part := range southbound.PossibleParts(obj) {
		d.matchByName(obj, part)
	}
	// The request may have had other ends or another color, which the orphan then has to tell.
	key := convert.ID(obj).String()
	namesakes := d.orphans.byKey[provision.ShownKey(key)]
	if len(namesakes) > mostNamesakes {
		return
	}
	for _, o := range namesakes {
		if o.claim != nil || o.searched == key {
			continue
		}
		o.searched = key
		t := provision.Tunnel{Key: key, Source: d.Routers().Endpoint(o.node, obj), Destination: d.destination(o)}
		colors := likelyColors(obj)
		if o.Color != 0 {
			colors = []uint32{o.Color}
		}
		color, backup, found := o.Identify(t, slices.Values(colors))
		if !found && o.Color == 0 {
			color, backup, found = o.Identify(t, typedColors)
		}
		if found {
			d.addClaim(obj, o, color, backup)
		}
	}
}

func (d *Domain) matchByName(obj *v1alpha1.LSPRequest, part southbound.Part) {
	from, to := part.Ends(obj.Spec.Ingress, obj.Spec.Egress)
	g := d.orphans.groups[from]
	if g == nil || len(g.lsps) == 0 {
		return
	}
	t := provision.Tunnel{Key: part.Key(convert.ID(obj)), Source: d.Routers().Endpoint(from, obj), Destination: d.Routers().Endpoint(to, obj)}
	for _, color := range likelyColors(obj) {
		t.Color = part.Color(color)
		path, backup := t.Names(d.name)
		for _, name := range []string{path, backup} {
			if o := g.lsps[name]; o != nil && o.claim == nil {
				o.part = part
				d.addClaim(obj, o, color, name == backup)
			}
		}
	}
}

func likelyColors(obj *v1alpha1.LSPRequest) (colors []uint32) {
	for _, color := range []int64{obj.Spec.Color, obj.Status.Color} {
		if color != 0 {
			colors = append(colors, uint32(color))
		}
	}
	for attempt := range colorsProbed {
		colors = append(colors, uint32(southbound.AssignedColor(obj, attempt)))
	}
	return colors
}

// typedColors yields the colors that people commonly choose.
func typedColors(yield func(uint32) bool) {
	for color := range uint32(math.MaxUint16) {
		if !yield(color + 1) {
			return
		}
	}
}

func (d *Domain) destination(o *orphan) netip.Addr {
	if o.path == nil || o.Destination.IsValid() && !o.Destination.IsUnspecified() {
		return o.Destination
	}
	g := d.Graph()
	return d.Routers().ID(g.Nodes[g.Head[o.path[len(o.path)-1]]].Name)
}

// OrphanHasColor reports whether an orphan of some other request has the
// spec.color of this one, between the same routers. The Domain must not be frozen.
func (d *Domain) OrphanHasColor(obj *v1alpha1.LSPRequest) bool {
	g, id := d.orphans.groups[obj.Spec.Ingress], convert.ID(obj)
	if g == nil || obj.Spec.Color == 0 || d.orphans.claims[id] != nil {
		return false
	}
	wish, source, destination := uint32(obj.Spec.Color), d.Routers().Endpoint(obj.Spec.Ingress, obj), d.Routers().Endpoint(obj.Spec.Egress, obj)
	for _, o := range g.lsps {
		if d.destination(o) != destination {
			continue
		}
		if o.Color == wish {
			return true
		}
		if _, _, found := o.Identify(provision.Tunnel{Key: o.Key, Source: source, Destination: destination}, slices.Values([]uint32{wish})); found {
			return true
		}
	}
	return false
}
