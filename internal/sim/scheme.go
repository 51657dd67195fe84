package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/routing"
)

// Admissions are those that a scheme's name may start with.
var Admissions = []string{string(engine.ByProfile), string(engine.BySelfProfile), string(engine.ByCapacity), string(engine.ByPrice)}

// Scheme is one way of routing the calls.
type Scheme struct {
	Label  string // "Admission/Algorithm" if empty
	Policy engine.Policy
	LinkState
}

// LinkState is what a scheme knows of the links. The zero value is the truth.
type LinkState struct {
	UpdateInterval time.Duration // between two floods of the state
	TimeStamps     bool          // the scheme knows how old the state is
	KeepFull       bool          // links without room are not left out of the search
}

// ParseScheme reads "Admission/Algorithm", or either alone, in any case. Whatever
// the name leaves open is as in base.
func ParseScheme(name string, base engine.Policy) (Scheme, error) {
	s := Scheme{Policy: base}
	admission, algorithm, both := strings.Cut(name, "/")
	if !both {
		if s.Label = spelled(name, Admissions); s.Label != "" {
			s.Policy.Admission = engine.Admission(s.Label)
			return s, nil
		}
		algorithm = name
	}
	admission, s.Policy.Algorithm = spelled(admission, Admissions), spelled(algorithm, routing.Names())
	if s.Policy.Algorithm == "" || both && admission == "" {
		return s, fmt.Errorf("unknown scheme %q: write Admission/Algorithm or either alone; the admissions are %s; the algorithms are %s",
			name, strings.Join(Admissions, ", "), strings.Join(routing.Names(), ", "))
	}
	if s.Label = s.Policy.Algorithm; both {
		s.Policy.Admission, s.Label = engine.Admission(admission), admission+"/"+s.Label
	}
	return s, nil
}

// spelled returns the known word that text is, but for case and outer spaces.
func spelled(text string, known []string) string {
	if i := slices.IndexFunc(known, func(word string) bool { return strings.EqualFold(word, strings.TrimSpace(text)) }); i >= 0 {
		return known[i]
	}
	return ""
}

func (s Scheme) withDefaults(meanHolding time.Duration) Scheme {
	p := &s.Policy
	p.Admission, p.Algorithm = cmp.Or(p.Admission, engine.ByProfile), cmp.Or(p.Algorithm, routing.Auto)
	p.Settings.FTAR.MeanHolding = cmp.Or(p.Settings.FTAR.MeanHolding, meanHolding)
	s.Label = cmp.Or(s.Label, string(p.Admission)+"/"+p.Algorithm)
	return s
}
