// Command compare sets the Priced admission beside the best of the papers' schemes
// in 24 fixed scenarios, and prints the tables of docs/concepts/priced.md and docs/how-to/choosing.md.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/signal"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/sim"
)

type outcome struct {
	trial
	field
	priced, minHop, moving sim.Result
}

func main() {
	rivals := flag.String("rivals", "", "a `file` that keeps the papers' results between runs, which take most of the time")
	tuning := flag.Bool("tuning", false, "leave the held-out networks out")
	heldOut := flag.Bool("held-out", false, "run only the held-out networks")
	onlyRivals := flag.Bool("only-rivals", false, "fill the -rivals file and print nothing")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := compare(ctx, *rivals, func(t trial) bool { return *tuning && t.heldOut || *heldOut && !t.heldOut }, *onlyRivals)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

func compare(ctx context.Context, rivals string, leftOut func(trial) bool, onlyRivals bool) error {
	fields := map[string]field{}
	if data, err := os.ReadFile(rivals); err == nil {
		if err := json.Unmarshal(data, &fields); err != nil {
			return fmt.Errorf("%s: %w", rivals, err)
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var outcomes []outcome
	for _, t := range trials() {
		if leftOut(t) {
			continue
		}
		fmt.Fprintln(os.Stderr, t)
		s, err := t.scenario(ctx)
		if err != nil {
			return err
		}
		if _, known := fields[t.String()]; !known {
			fields[t.String()], err = findRival(ctx, s)
			if err != nil {
				return err
			}
			if err := save(rivals, fields); err != nil {
				return err
			}
		}
		if onlyRivals {
			continue
		}
		priced, err := race(ctx, s, finalCalls, scheme(admission.Priced, "Auto"))
		if err != nil {
			return err
		}
		minHop, err := race(ctx, s, finalCalls, scheme(admission.Capacity, "MinHop"))
		if err != nil {
			return err
		}
		mover := scheme(admission.Priced, "Auto")
		mover.Policy.MakeRoom = 3
		moving, err := race(ctx, s, finalCalls, mover)
		if err != nil {
			return err
		}
		outcomes = append(outcomes, outcome{t, fields[t.String()], priced[0], minHop[0], moving[0]})
	}
	printTables(outcomes)
	return nil
}

func save(file string, fields map[string]field) error {
	if file == "" {
		return nil
	}
	data, err := json.Marshal(fields)
	if err != nil {
		return err
	}
	return os.WriteFile(file, data, 0o644)
}
