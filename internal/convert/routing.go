package convert

import (
	"cmp"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/ted"
)

func (c *checker) policy(r *v1alpha1.Routing) ted.Policy {
	at := specPath.Child("routing")
	p := ted.Policy{
		Admission:      string(cmp.Or(r.Admission, v1alpha1.AdmissionProfile)),
		Algorithm:      cmp.Or(string(r.Algorithm), routing.Auto),
		ResiduePercent: int(r.ResiduePercent),
		Fairness:       float64(r.Fairness),
		SolveTimeout:   c.duration(at.Child("solveTimeout"), r.SolveTimeout, time.Millisecond),
		Idle:           r.Unallocated == v1alpha1.UnallocatedIdle,
		Preempt:        r.Preemption == v1alpha1.PreemptionLowerPriority,
		MakeRoom:       int(r.MakeRoom),
		MaxPairs:       int(r.MaxPairs),
		MaxMoves:       int(ptr.Deref(r.MaxMoves, defaultMaxMoves)),
		Objective:      string(r.Objective),
		SearchTimeout:  c.duration(at.Child("optimizeTimeout"), r.OptimizeTimeout, time.Millisecond),
		Settings:       routing.Settings{Seed: ptr.Deref(r.Seed, 1)},
	}
	if !slices.Contains(routing.Names(), p.Algorithm) {
		c.faults = append(c.faults, field.NotSupported(at.Child("algorithm"), p.Algorithm, routing.Names()))
	}
	if r.FTAR != nil {
		p.Settings.FTAR = c.ftar(at.Child("ftar"), r.FTAR)
	}
	if r.MDWCRA != nil {
		p.Settings.MDWCRAWeight = slices.Index([]string{"Count", "Delay", "BandwidthDelay"}, r.MDWCRA.Weight) + 1
	}
	if r.Localized != nil {
		p.Settings.Localized = localized(r.Localized)
	}
	if r.SelfProfile != nil {
		p.WarmUp = int(r.SelfProfile.WarmUp)
	}
	return p
}

func localized(in *v1alpha1.LocalizedSettings) routing.LocalizedSettings {
	s := routing.LocalizedSettings{
		MaxCandidates: int(in.MaxCandidates), Cycles: int(in.Cycles), MaxFailures: int(in.MaxFailures),
		Psi: ptr.Deref(in.Psi, 0), Rule: routing.ProportionRule(in.Proportions), Observation: int(in.Observation),
		Alternate: in.AlternateProbability, Reward: ptr.Deref(in.Reward, 0), Penalty: ptr.Deref(in.Penalty, 0),
	}
	if in.ExtraHops != nil {
		s.ExtraHops = new(int(*in.ExtraHops))
	}
	return s
}

func (c *checker) ftar(at *field.Path, in *v1alpha1.FTARSettings) routing.FTARSettings {
	s := routing.FTARSettings{
		MeanHolding:  c.duration(at.Child("meanHoldingTime"), in.MeanHoldingTime, time.Millisecond),
		SamplePeriod: c.duration(at.Child("samplePeriod"), in.SamplePeriod, 10*time.Millisecond),
		Window:       c.duration(at.Child("window"), in.Window, 1),
		Concave:      in.PathMetric == "Concave",
	}
	if full := s.WithDefaults(); full.Window/full.SamplePeriod < 3 || full.Window/full.SamplePeriod > 1000 {
		c.invalid(at.Child("window"), string(in.Window), "must be from 3 to 1000 times the sample period of "+full.SamplePeriod.String())
	}
	return s
}
