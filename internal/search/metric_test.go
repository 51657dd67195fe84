package search

import (
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// The quickest way to b must not shut out the slower one, which alone leaves enough metric for the quick link to c.
func TestTheLightestPathWithinAMetric(t *testing.T) {
	link := func(name, from, to string, metric int64, delay time.Duration) network.LinkSpec {
		return network.LinkSpec{Name: name, From: from, To: to, Capacity: 1, Metric: metric, Delay: delay, OneWay: true}
	}
	g, err := network.New([]network.NodeSpec{{Name: "a"}, {Name: "b"}, {Name: "c"}}, []network.LinkSpec{
		link("quick1", "a", "b", 5, 1), link("slow1", "a", "b", 1, 2), link("quick2", "b", "c", 5, 1), link("slow2", "b", "c", 1, 9),
	})
	if err != nil {
		t.Fatal(err)
	}
	s := New(g)
	for limit, want := range map[int64]time.Duration{0: 2, 10: 2, 9: 3, 5: 11, 1: 0} {
		p := s.Lightest(&Query{From: 0, To: 2, Usable: []bool{true, true, true, true}, MaxMetric: limit}, s.Delays())
		if got := g.PathDelay(p); got != want {
			t.Errorf("within %d, the delay is %d, want %d", limit, got, want)
		}
	}
}
