package bgplstest

import (
	"slices"
	"sync"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// script is the network that Advertise was last given, and those of its links that are withdrawn.
type script struct {
	sync.Mutex
	spec *v1alpha1.TopologySpec
	down []string
}

// Advertise describes a network that is exactly as spec has it, less the links that are withdrawn.
func (s *Speaker) Advertise(spec *v1alpha1.TopologySpec) {
	s.play(func(sc *script) { sc.spec = spec.DeepCopy() })
}

// Withdraw takes down links of the spec that was given to Advertise.
func (s *Speaker) Withdraw(links ...string) {
	s.play(func(sc *script) { sc.down = append(sc.down, links...) })
}

// Restore brings withdrawn links back.
func (s *Speaker) Restore(links ...string) {
	s.play(func(sc *script) {
		sc.down = slices.DeleteFunc(sc.down, func(name string) bool { return slices.Contains(links, name) })
	})
}

func (s *Speaker) play(change func(*script)) {
	s.script.Lock()
	defer s.script.Unlock()
	change(&s.script)
	s.Set(Database(s.script.spec, s.script.down...))
}

// AdvertiseFRR describes the network in the output of FRR's `show isis mpls-te database json`,
// or of its OSPF twin. What an earlier database had and this one lacks is withdrawn.
func (s *Speaker) AdvertiseFRR(text []byte) error {
	db, err := linkstate.ReadFRR(text)
	if err == nil {
		s.Set(db)
	}
	return err
}
