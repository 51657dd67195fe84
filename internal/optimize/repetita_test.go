package optimize

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// repetita reads a network with one waiting LSP for each demand.
func repetita(t testing.TB, name string, scale float64) *Problem {
	t.Helper()
	dir := os.Getenv("TRUNKLINE_DATA")
	if dir == "" {
		t.Skip("set TRUNKLINE_DATA to the folder that holds repetita/")
	}
	section := func(suffix, heading string) (rows [][]int64) {
		text, err := os.ReadFile(filepath.Join(dir, "repetita", name+suffix))
		if err != nil {
			t.Fatal(err)
		}
		lines := strings.Split(string(text), "\n")
		at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, heading+" ") })
		count, _ := strconv.Atoi(strings.Fields(lines[at])[1])
		for _, line := range lines[at+2:][:count] {
			var row []int64
			for _, word := range strings.Fields(line)[1:] {
				n, _ := strconv.ParseInt(word, 10, 64)
				row = append(row, n)
			}
			rows = append(rows, row)
		}
		return rows
	}
	var nodes []network.NodeSpec
	for n := range section(".graph", "NODES") {
		nodes = append(nodes, network.NodeSpec{Name: fmt.Sprint(n)})
	}
	var links []network.LinkSpec
	for k, r := range section(".graph", "EDGES") {
		if r[0] != r[1] {
			links = append(links, network.LinkSpec{
				Name: fmt.Sprint(k), From: fmt.Sprint(r[0]), To: fmt.Sprint(r[1]), OneWay: true,
				Capacity: 1000 * r[3], Delay: time.Duration(r[4]) * time.Microsecond,
			})
		}
	}
	g, err := network.New(nodes, links)
	if err != nil {
		t.Fatal(err)
	}
	p := &Problem{Graph: g, MaxMoves: math.MaxInt}
	for _, r := range section(".demands", "DEMANDS") {
		if r[0] != r[1] && r[2] > 0 {
			p.LSPs = append(p.LSPs, plainLSP(network.Node(r[0]), network.Node(r[1]), int64(1000*scale*float64(r[2]))))
		}
	}
	return p
}

// bindGreedily binds each LSP in turn to its path of fewest hops, if one has room.
func bindGreedily(p *Problem) {
	f := newFinder(newPlacement(p))
	for i := range p.LSPs {
		if legs := f.cheapest(i, fewestHops, f.roomFor(i)); legs != nil {
			f.put(i, legs)
			p.LSPs[i].Legs, p.LSPs[i].Freedom = legs, Bound
		}
	}
}

func plainLSP(ingress, egress network.Node, bandwidth int64) LSP {
	l := LSP{Plain: true}
	l.Ingress, l.Egress, l.Bandwidth = ingress, egress, bandwidth
	return l
}
