package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Admissions are those that a scheme's name may start with.
var Admissions = admission.Names()

// Scheme is one way of routing the calls.
type Scheme struct {
	Label  string // "Admission/Algorithm" if empty
	Policy ted.Policy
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
func ParseScheme(name string, base ted.Policy) (Scheme, error) {
	s := Scheme{Policy: base}
	first, algorithm, both := strings.Cut(name, "/")
	if !both {
		s.Label = spelled(name, Admissions)
		if s.Label != "" {
			s.Policy.Admission = s.Label
			return s, nil
		}
		algorithm = name
	}
	first, s.Policy.Algorithm = spelled(first, Admissions), spelled(algorithm, routing.Names())
	if s.Policy.Algorithm == "" || both && first == "" {
		return s, fmt.Errorf("unknown scheme %q: write Admission/Algorithm or either alone; the admissions are %s; the algorithms are %s",
			name, strings.Join(Admissions, ", "), strings.Join(routing.Names(), ", "))
	}
	s.Label = s.Policy.Algorithm
	if both {
		s.Policy.Admission, s.Label = first, first+"/"+s.Label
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
	p.Admission, p.Algorithm = cmp.Or(p.Admission, admission.Profile), cmp.Or(p.Algorithm, routing.Auto)
	p.Settings.FTAR.MeanHolding = cmp.Or(p.Settings.FTAR.MeanHolding, meanHolding)
	s.Label = cmp.Or(s.Label, p.Admission+"/"+p.Algorithm)
	return s
}
