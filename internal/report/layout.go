package report

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
)

// point is a place on the page, with y growing downwards.
type point = complex128

// goldenAngle spreads any number of points round a centre.
const goldenAngle = 2.399963229728653

func isLocated(n v1alpha1.Node) bool { return n.Latitude != nil && n.Longitude != nil }

// layOut gives every node a place of its own in the unit square. Nodes with
// coordinates keep them, and the others are arranged round those.
func layOut(g *network.Graph, nodes []v1alpha1.Node) []point {
	at, pinned := project(nodes)
	first := slices.Index(pinned, true)
	spread := false
	for n := range at {
		spread = spread || pinned[n] && at[n] != at[first]
	}
	if !spread { // one place gives neither a scale nor a direction
		clear(pinned)
	}
	if slices.Contains(pinned, false) {
		arrange(g, at, pinned)
	}
	if !spread {
		level(at)
	}
	normalize(at)
	separate(at)
	spreadOut(at)
	return at
}

// place is where a node was drawn, and the coordinates that it had then.
type place struct {
	at          point
	coordinates [2]float64
}

// coordinatesOf is infinite for a node that has none.
func coordinatesOf(n v1alpha1.Node) [2]float64 {
	if !isLocated(n) {
		return [2]float64{math.Inf(1), math.Inf(1)}
	}
	return [2]float64{*n.Latitude, *n.Longitude}
}

// layOutAgain leaves nodes where they were and fits new ones in, so that an edit does not
// shuffle a map that someone is watching. It starts afresh if coordinates or most nodes are new.
func layOutAgain(g *network.Graph, nodes []v1alpha1.Node, former map[string]place) []point {
	at, pinned, kept := make([]point, len(nodes)), make([]bool, len(nodes)), 0
	for i, n := range nodes {
		was, known := former[g.Nodes[i].Name]
		if known && was.coordinates != coordinatesOf(n) || !known && isLocated(n) {
			return layOut(g, nodes)
		}
		if known {
			at[i], pinned[i] = was.at, true
			kept++
		}
	}
	switch {
	case kept == len(nodes):
	case kept < 2 || 2*kept <= len(nodes):
		return layOut(g, nodes)
	default:
		arrange(g, at, pinned)
	}
	return at
}

// project uses Mercator's projection, cut along the widest span of longitudes that has no node.
func project(nodes []v1alpha1.Node) (at []point, pinned []bool) {
	var longitudes []float64
	for _, n := range nodes {
		if isLocated(n) {
			longitudes = append(longitudes, *n.Longitude)
		}
	}
	slices.Sort(longitudes)
	west, widest := 0.0, -1.0
	for i, longitude := range longitudes {
		gap := longitude + 360 - longitudes[len(longitudes)-1]
		if i > 0 {
			gap = longitude - longitudes[i-1]
		}
		if gap > widest {
			west, widest = longitude, gap
		}
	}
	at, pinned = make([]point, len(nodes)), make([]bool, len(nodes))
	for i, n := range nodes {
		pinned[i] = isLocated(n)
		if pinned[i] {
			const radian, pole = math.Pi / 180, 85
			at[i] = complex(math.Mod(*n.Longitude-west+360, 360)*radian, -math.Asinh(math.Tan(max(-pole, min(*n.Latitude, pole))*radian)))
		}
	}
	return at, pinned
}

// level turns a drawing so that its long axis lies across the screen.
func level(at []point) {
	var centre, moment point
	for _, p := range at {
		centre += p / complex(float64(len(at)), 0)
	}
	for _, p := range at {
		moment += (p - centre) * (p - centre)
	}
	for i := range at {
		at[i] *= cmplx.Rect(1, -cmplx.Phase(moment)/2)
	}
}

func bounds(at []point) (low, high point) {
	low, high = complex(math.Inf(1), math.Inf(1)), complex(math.Inf(-1), math.Inf(-1))
	for _, p := range at {
		low = complex(min(real(low), real(p)), min(imag(low), imag(p)))
		high = complex(max(real(high), real(p)), max(imag(high), imag(p)))
	}
	return low, high
}

func normalize(at []point) {
	low, high := bounds(at)
	side := max(real(high-low), imag(high-low), 1e-12)
	for i := range at {
		at[i] = (at[i] - low) / complex(side, 0)
	}
}

// separate fans out nodes that share a place, such as the routers of one city.
func separate(at []point) {
	step := 0.08 / math.Sqrt(float64(len(at)))
	crowd := map[point]int{}
	for i, p := range at {
		place := complex(math.Round(real(p)*1e5), math.Round(imag(p)*1e5))
		k := float64(crowd[place])
		at[i] += cmplx.Rect(step*math.Sqrt(k), k*goldenAngle)
		crowd[place]++
	}
}

// spreadOut nudges apart the nodes whose dots would overlap on a map of the whole network, such as Vienna and Bratislava.
func spreadOut(at []point) {
	const rounds = 12
	room := min(0.04, 0.24/math.Sqrt(float64(len(at))))
	order := make([]int, len(at))
	for n := range order {
		order[n] = n
	}
	for range rounds {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(real(at[a]), real(at[b])) })
		for i, a := range order {
			for _, b := range order[i+1:] {
				span := at[b] - at[a]
				if real(span) > room {
					break
				}
				if length := cmplx.Abs(span); length > 0 && length < room {
					push := span * complex((room-length)/length/4, 0)
					at[a], at[b] = at[a]-push, at[b]+push
				}
			}
		}
	}
}
