package demand

import (
	"math"
	"slices"
	"testing"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

func TestSharesAddUpAndTheBusierDirectionCounts(t *testing.T) {
	id := engine.ID{Name: "x"}
	s := &measure.Samples[tunnel]{Faults: map[tunnel]*measure.Fault{}, Rates: map[tunnel][]float64{
		{ID: id}: {1, 1, math.NaN()},
		{ID: id, part: southbound.Part{Share: 1}}:             {2, 2, 2},
		{ID: id, part: southbound.Part{Back: true}}:           {1, 4, 1},
		{ID: id, part: southbound.Part{Share: 1, Back: true}}: {1, 4, math.NaN()},
	}}
	combineTunnels(s)
	if got := s.Rates[tunnel{ID: id}]; len(s.Rates) != 1 || !slices.Equal(got, []float64{3, 8, 2}) {
		t.Errorf("got %v", s.Rates)
	}
}
