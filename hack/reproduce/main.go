// Command reproduce reruns the papers' experiments, and rewrites the tables of
// docs/papers.md and the charts in docs/charts. Arguments pick experiments by name.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"

	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

type experiment struct {
	name string
	run  func(*page) error
}

var experiments = []experiment{
	{"worst-cases", worstCases},
	{"pbr", pbrExperiments},
	{"mdwcra", mdwcraOnANSNET},
	{"ftar", ftarExperiments},
	{"erlang", analyticFigures},
	{"table-2", tableTwo},
	{"isp", ispStatistics},
	{"psr", psrAgainstWSP},
	{"localized", localizedAgainstWSP},
	{"readings", otherReadings},
}

func main() {
	docs := flag.String("docs", "docs", "the `folder` of papers.md")
	flag.Parse()
	if err := reproduce(*docs, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

func reproduce(docs string, only []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	var names []string
	for _, e := range experiments {
		names = append(names, e.name)
	}
	for _, name := range only {
		if !slices.Contains(names, name) {
			return fmt.Errorf("unknown experiment %q: the known ones are %v", name, names)
		}
	}
	for _, e := range experiments {
		if len(only) > 0 && !slices.Contains(only, e.name) {
			continue
		}
		fmt.Fprintln(os.Stderr, "Running", e.name)
		p := newPage(ctx)
		err := e.run(p)
		if errors.Is(err, papernet.ErrNoData) {
			fmt.Fprintf(os.Stderr, "Skipped %s and left its figures as they were: %v\n", e.name, err)
			continue
		} else if err == nil {
			err = p.save(docs)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", e.name, err)
		}
	}
	return nil
}
