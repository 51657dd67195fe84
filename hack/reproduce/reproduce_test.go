package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// An independent simulation came within 1.1 points of each cell; a short run adds its margin.
func TestTableTwoOfProportionalRouting(t *testing.T) {
	results, err := simulateTableTwo(newPage(t.Context()), 200_000)
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range tableTwoRows {
		for k, r := range results[i] {
			if got := blocked(0, r); math.Abs(got.Y-row.paper[k]) > 1.1+got.Margin {
				t.Errorf("%s: %s blocks %s%%, and the paper has %v", row.name, r.Scheme, percent(r), row.paper[k])
			}
			if psr := results[i][0]; k > 0 && r.Blocking <= psr.Blocking {
				t.Errorf("%s: %s blocks %s%%, and PSR %s%%", row.name, r.Scheme, percent(r), percent(psr))
			}
		}
	}
}

func TestISPHasThePapersHopsAndCandidates(t *testing.T) {
	p := newPage(t.Context())
	if err := ispStatistics(p); errors.Is(err, papernet.ErrNoData) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	for _, row := range p.tables["isp"].rows[1:] {
		if row[1] != row[2] {
			t.Errorf("%s: got %s, and the paper has %s", row[0], row[2], row[1])
		}
	}
}

func TestThePageHoldsWhatTheQuickExperimentsGive(t *testing.T) {
	want, err := os.ReadFile("../../docs/papers.md")
	if err != nil {
		t.Fatal(err)
	}
	docs := t.TempDir()
	if err := os.WriteFile(filepath.Join(docs, "papers.md"), want, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TRUNKLINE_DATA", "") // a skipped experiment must leave its tables alone
	if err := reproduce(docs, []string{"worst-cases", "erlang", "localized"}); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(filepath.Join(docs, "papers.md")); err != nil || string(got) != string(want) {
		t.Errorf("docs/papers.md is out of date: run make reproduce (%v)", err)
	}
}
