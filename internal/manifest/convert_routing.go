package manifest

import (
	"cmp"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/routing"
)

func (c *checker) policy(r *v1alpha1.Routing) engine.Policy {
	at := specPath.Child("routing")
	p := engine.Policy{
		Admission:      engine.Admission(cmp.Or(r.Admission, v1alpha1.AdmissionProfile)),
		Algorithm:      cmp.Or(string(r.Algorithm), routing.Auto),
		ResiduePercent: int(r.ResiduePercent),
		Idle:           r.Unallocated == v1alpha1.UnallocatedIdle,
		Preempt:        r.Preemption == v1alpha1.PreemptionLowerPriority,
		MaxPairs:       int(r.MaxPairs),
		MaxMoves:       int(ptr.Deref(r.MaxMoves, defaultMaxMoves)),
		Settings:       routing.Settings{Seed: ptr.Deref(r.Seed, 1)},
	}
	if !slices.Contains(routing.Names(), p.Algorithm) {
		c.faults = append(c.faults, field.NotSupported(at.Child("algorithm"), p.Algorithm, routing.Names()))
	}
	if r.FTAR != nil {
		p.Settings.FTAR = c.ftar(at.Child("ftar"), r.FTAR)
	}
	return p
}

func (c *checker) ftar(at *field.Path, in *v1alpha1.FTARSettings) routing.FTARSettings {
	s := routing.FTARSettings{
		MeanHolding:  c.duration(at.Child("meanHoldingTime"), in.MeanHoldingTime, time.Millisecond),
		SamplePeriod: c.duration(at.Child("samplePeriod"), in.SamplePeriod, 10*time.Millisecond),
		Window:       c.duration(at.Child("window"), in.Window, 1),
	}
	if full := s.WithDefaults(); full.Window/full.SamplePeriod < 3 || full.Window/full.SamplePeriod > 1000 {
		c.invalid(at.Child("window"), string(in.Window), "must be from 3 to 1000 times the sample period of "+full.SamplePeriod.String())
	}
	return s
}
