package domain

import (
	"cmp"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// Answer is the status that a generation of a request should have.
type Answer struct {
	engine.Change
	Generation int64
	// Keep leaves the binding in the status as it stands. Only the verdict, if any, is written.
	Keep bool
	// Tentative says that the binding may yet give way to what the routers report.
	Tentative bool
	// Color, unless zero, is that of the LSP which the router already has for the request.
	Color int64
}

// Status writes the answer as the status that follows old.
func (a *Answer) Status(old *v1alpha1.LSPRequestStatus, now time.Time) v1alpha1.LSPRequestStatus {
	if !a.Keep {
		s := manifest.RequestStatus(old, a.Generation, &a.Outcome, now)
		if a.Color != 0 && !isFirm(old) && !a.Tentative {
			s.Color = a.Color
		}
		s.Tentative = a.Tentative && (s.Path != nil || s.Color != 0)
		return s
	}
	s := *old
	// A frozen LSP that is bound as it asks still carries traffic, and stays Ready.
	if a.Verdict.Reason == "" || s.Phase == v1alpha1.PhaseBound && s.ObservedGeneration == a.Generation {
		return s
	}
	c := manifest.EditConditions(s.Conditions, a.Generation, now)
	c.SetReady(a.Verdict, "", "")
	s.ObservedGeneration, s.Phase, s.Conditions = a.Generation, cmp.Or(s.Phase, v1alpha1.PhasePending), c.List
	return s
}

// Answers returns the answers given since the last call, in the order of their decision.
func (d *Domain) Answers() []Answer {
	answers := d.answers
	d.answers = nil
	return answers
}

func (d *Domain) collect() {
	for _, c := range d.engine.Changes() {
		if c.ID.Namespace == orphanNamespace {
			continue
		}
		a := Answer{Change: c, Generation: d.requests[c.ID].Generation}
		d.noteAnswer(&a)
		d.answers = append(d.answers, a)
	}
}

func (d *Domain) answerFrozen(obj *v1alpha1.LSPRequest) {
	a := Answer{Generation: obj.Generation, Keep: true}
	a.ID, a.Verdict = manifest.ID(obj), cmp.Or(manifest.Request(obj).Refusal, d.config.frozen)
	d.answers = append(d.answers, a)
}
