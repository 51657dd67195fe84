package prealloc

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/network"
)

// repetitaRows splits a file of the REPETITA folder into lines of words.
func repetitaRows(t testing.TB, name string) [][]string {
	t.Helper()
	dir := os.Getenv("TRUNKLINE_DATA")
	if dir == "" {
		t.Skip("set TRUNKLINE_DATA to the folder that holds repetita/")
	}
	text, err := os.ReadFile(filepath.Join(dir, "repetita", name))
	if err != nil {
		t.Fatal(err)
	}
	var rows [][]string
	for line := range strings.Lines(string(text)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
}

func number(t testing.TB, word string) int64 {
	n, err := strconv.ParseInt(word, 10, 64)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func readRepetita(t testing.TB, name string, scale int64) Problem {
	section := func(file, heading string) [][]string {
		rows := repetitaRows(t, file)
		at := slices.IndexFunc(rows, func(r []string) bool { return len(r) > 0 && r[0] == heading })
		return rows[at+2:][:number(t, rows[at][1])]
	}
	var links []network.LinkSpec
	for _, r := range section(name+".graph", "EDGES") {
		if r[1] != r[2] {
			links = append(links, network.LinkSpec{Name: r[0], From: r[1], To: r[2], Capacity: 1000 * number(t, r[4]), OneWay: true})
		}
	}
	p := numbered(t, len(section(name+".graph", "NODES")), links)
	for _, r := range section(name+".demands", "DEMANDS") {
		if bandwidth := 1000 * scale * number(t, r[3]); r[1] != r[2] && bandwidth > 0 {
			p.Classes = append(p.Classes, Class{Ingress: network.Node(number(t, r[1])), Egress: network.Node(number(t, r[2])), Bandwidth: bandwidth})
		}
	}
	return p
}

func TestMatchesKnownOptima(t *testing.T) {
	for _, row := range repetitaRows(t, "optimum.tsv")[1:] {
		t.Run(row[0]+"x"+row[1], func(t *testing.T) {
			p := readRepetita(t, row[0], number(t, row[1]))
			solutions := []*Solution{solve(t, p)}
			if row[0] == "Abilene" {
				solutions = append(solutions, solveReference(t, p))
			}
			for _, s := range solutions {
				for i, got := range []network.Total{s.Demand, s.Carried, s.HopLoad} {
					if want := float64(number(t, row[2+i])); math.Abs(got.Float64()-want) > 1e-6*want {
						t.Errorf("%s is %v, want %.0f", []string{"demand", "carried", "hopLoad"}[i], got.Big(), want)
					}
				}
				if s.Gap > 1e-8 {
					t.Errorf("gap is %g", s.Gap)
				}
			}
		})
	}
}

func BenchmarkRepetita(b *testing.B) {
	for _, name := range []string{"rf1755", "rf6461", "Colt", "Cogentco", "rf1239"} {
		for _, scale := range []int64{1, 2, 5, 10} {
			b.Run(fmt.Sprint(name, "x", scale), func(b *testing.B) { benchmark(b, readRepetita(b, name, scale)) })
		}
	}
}

func benchmark(b *testing.B, p Problem) {
	b.ReportAllocs()
	var s *Solution
	var err error
	for b.Loop() {
		if s, err = new(Solver).Solve(b.Context(), p); err != nil {
			b.Fatal(err)
		}
	}
	verify(b, p, s)
	b.ReportMetric(s.Gap, "gap")
}
