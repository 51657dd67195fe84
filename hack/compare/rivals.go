package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const (
	warmUpCalls    = 6000
	screeningCalls = 20_000
	finalCalls     = 150_000
	finalists      = 3
)

// field is how the papers' schemes did in one scenario.
type field struct {
	Screening []sim.Result // all of them, best first, on a short run
	Rival     sim.Result   // the best of the finalists on the full run
}

func scheme(kind, algorithm string) sim.Scheme {
	return sim.Scheme{Policy: ted.Policy{Admission: kind, Algorithm: algorithm}}
}

// papers lists every algorithm under Capacity, PBR in its forms, and under Profile
// the algorithms that Auto might pick.
func papers() (schemes []sim.Scheme) {
	for _, name := range routing.Names()[1:] {
		schemes = append(schemes, scheme(admission.Capacity, name))
	}
	for _, name := range []string{"MinHop", "MIRA", "M-MDWCRA", "FTAR", "DSP"} {
		schemes = append(schemes, scheme(admission.Profile, name))
	}
	strict := scheme(admission.Profile, "MinHop")
	strict.Label, strict.Policy.Idle = "Profile/MinHop, Idle", true
	return append(schemes, strict, scheme(admission.SelfProfile, "MinHop"))
}

// race runs the schemes on the same calls, and returns their results, best first.
func race(ctx context.Context, s sim.Scenario, calls int, schemes ...sim.Scheme) ([]sim.Result, error) {
	s.Schemes, s.Requests, s.WarmUp = schemes, calls, new(warmUpCalls)
	report, err := sim.Run(ctx, s)
	slices.SortStableFunc(report.Results, func(a, b sim.Result) int { return cmp.Compare(a.BandwidthBlocking, b.BandwidthBlocking) })
	return report.Results, err
}

func findRival(ctx context.Context, s sim.Scenario) (f field, err error) {
	f.Screening, err = race(ctx, s, screeningCalls, papers()...)
	if err != nil {
		return f, err
	}
	final, err := race(ctx, s, finalCalls, slices.DeleteFunc(papers(), func(p sim.Scheme) bool {
		label := cmp.Or(p.Label, p.Policy.Admission+"/"+p.Policy.Algorithm)
		return !slices.ContainsFunc(f.Screening[:finalists], func(r sim.Result) bool { return r.Scheme == label })
	})...)
	if err == nil {
		f.Rival = final[0]
	}
	return f, err
}
