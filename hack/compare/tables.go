package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/sim"
)

// Ratios are taken only where the rival blocks more than this.
const worthComparing = 0.01

func printTables(outcomes []outcome) {
	if len(outcomes) == 0 {
		return
	}
	for _, heldOut := range []bool{true, false} {
		printHalf(slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return o.heldOut != heldOut }))
	}
	printMoving(slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return !o.heldOut }))
	var costs []float64
	for _, o := range outcomes {
		costs = append(costs, o.priced.DecisionSeconds/o.minHop.DecisionSeconds)
	}
	fmt.Printf("\nA decision takes %.1f times as long as under Capacity/MinHop, as a geometric mean, and %.1f times at most.\n",
		geometricMean(costs), slices.Max(costs))
	printField(outcomes)
}

func printHalf(outcomes []outcome) {
	if len(outcomes) == 0 {
		return
	}
	fmt.Printf("\n| %s | Rival | Its blocking | Priced | Ratio | Fluid bound |\n| --- | --- | --: | --: | --: | --: |\n",
		map[bool]string{true: "Held out", false: "Tuned on"}[outcomes[0].heldOut])
	var ratios []float64
	worse := 0
	for _, o := range outcomes {
		rival, ours, ratio := o.Rival.BandwidthBlocking, o.priced.BandwidthBlocking, ""
		if rival > worthComparing {
			ratios, ratio = append(ratios, ours/rival), fmt.Sprintf("%.2f", ours/rival)
		}
		if ours-rival > max(0.05*rival, 0.001) {
			worse++
		}
		fmt.Printf("| %v | %s | %s | %s | %s | %.2f |\n", o.trial, o.Rival.Scheme, percent(o.Rival), percent(o.priced), ratio, 100**o.priced.FluidBound)
	}
	fmt.Printf("\nThe geometric mean of the %d ratios is %.3f. Scenarios in which Priced is worse by more than 5%% and 0.1 point: %d.\n",
		len(ratios), geometricMean(ratios), worse)
}

// printMoving sets Priced with makeRoom beside the rivals, which move nothing.
func printMoving(outcomes []outcome) {
	if len(outcomes) == 0 {
		return
	}
	fmt.Print("\n| Held out | With `makeRoom: 3` | Ratio to the rival | Moves for each call |\n| --- | --: | --: | --: |\n")
	var ratios []float64
	for _, o := range outcomes {
		rival, ours, ratio := o.Rival.BandwidthBlocking, o.moving.BandwidthBlocking, ""
		if rival > worthComparing {
			ratios, ratio = append(ratios, ours/rival), fmt.Sprintf("%.2f", ours/rival)
		}
		fmt.Printf("| %v | %s | %s | %.3f |\n", o.trial, percent(o.moving), ratio, o.moving.Moves)
	}
	fmt.Printf("\nThe geometric mean of the %d ratios is %.3f.\n", len(ratios), geometricMean(ratios))
}

// printField ranks the papers' schemes by their blocking beside the best of them, in the screening runs.
func printField(outcomes []outcome) {
	columns := []func(outcome) bool{
		func(outcome) bool { return true },
		func(o outcome) bool { return o.few }, func(o outcome) bool { return !o.few },
		func(o outcome) bool { return o.bounded }, func(o outcome) bool { return !o.bounded },
	}
	ratios := map[string][][]float64{}
	for _, o := range outcomes {
		for _, r := range o.Screening {
			if ratios[r.Scheme] == nil {
				ratios[r.Scheme] = make([][]float64, len(columns))
			}
			for i, counts := range columns {
				if best := o.Screening[0].BandwidthBlocking; counts(o) && best > worthComparing {
					ratios[r.Scheme][i] = append(ratios[r.Scheme][i], r.BandwidthBlocking/best)
				}
			}
		}
	}
	fmt.Print("\n| Scheme | All | Few classes | Many | Delay bounds | None |\n| --- | --: | --: | --: | --: | --: |\n")
	for _, name := range slices.SortedFunc(maps.Keys(ratios), func(a, b string) int {
		return cmp.Or(cmp.Compare(geometricMean(ratios[a][0]), geometricMean(ratios[b][0])), cmp.Compare(a, b))
	}) {
		fmt.Printf("| %s |", name)
		for _, column := range ratios[name] {
			fmt.Printf(" %.2f |", geometricMean(column))
		}
		fmt.Println()
	}
}

func percent(r sim.Result) string {
	return fmt.Sprintf("%.2f ± %.2f", 100*r.BandwidthBlocking, 100**r.BandwidthBlockingMargin)
}

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}
