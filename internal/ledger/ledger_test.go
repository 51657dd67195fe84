package ledger_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func init() { networktest.Seed(300) }

// account is one arc, with nothing cached.
type account struct {
	capacity        int64
	up              bool
	allocated, used map[int]int64 // by class
}

func (c *account) inUse() (sum int64) {
	for _, used := range c.used {
		sum += used
	}
	return sum
}

func (c *account) free() int64 {
	if !c.up {
		return 0
	}
	return max(0, c.capacity-c.inUse())
}

func (c *account) room(class, classes, residuePercent int, strict bool) int64 {
	shared, borrowed := c.capacity-c.used[ledger.Classless], c.used[ledger.Classless]
	for j := range classes {
		shared -= max(c.allocated[j], c.used[j])
		borrowed += max(0, c.used[j]-c.allocated[j])
	}
	if strict {
		shared = min(shared, c.capacity*int64(residuePercent)/100-borrowed)
	}
	// Adopted bindings may sit in a class's allocation, so its room is bounded by what is free.
	return min(c.free(), max(0, c.allocated[class]-c.used[class])+max(0, shared))
}

func TestLedgerAgainstARecount(t *testing.T) {
	const classes = 3
	rapid.Check(t, func(t *rapid.T) {
		var links []network.LinkSpec
		var accounts []*account
		for i, state := range []network.State{network.Up, network.Up, network.Draining, network.Down} {
			capacity := rapid.Int64Range(0, 40).Draw(t, "capacity")
			links = append(links, network.LinkSpec{Name: string(rune('w' + i)), From: "a", To: "b", OneWay: true, Capacity: capacity, State: state})
			accounts = append(accounts, &account{capacity, state == network.Up, map[int]int64{}, map[int]int64{}})
		}
		g, err := network.New([]network.NodeSpec{{Name: "a"}, {Name: "b"}}, links)
		if err != nil {
			t.Fatal(err)
		}
		residue, strict := rapid.SampledFrom([]int{0, 25, 50, 100}).Draw(t, "residue"), rapid.Bool().Draw(t, "strict")
		l := ledger.New(g, residue, strict)
		arc := rapid.Int32Range(0, 3)
		t.Repeat(map[string]func(*rapid.T){
			"use or release": func(t *rapid.T) {
				j, a := rapid.IntRange(ledger.Classless, classes-1).Draw(t, "class"), arc.Draw(t, "arc")
				bandwidth := rapid.Int64Range(-accounts[a].used[j], 9).Draw(t, "bandwidth")
				l.Use(j, network.Arc(a), bandwidth)
				accounts[a].used[j] += bandwidth
			},
			"allocate": func(t *rapid.T) {
				j, a := rapid.IntRange(0, classes-1).Draw(t, "class"), arc.Draw(t, "arc")
				bandwidth := rapid.Int64Range(0, 9).Draw(t, "bandwidth")
				l.Allocate(j, network.Arc(a), bandwidth)
				accounts[a].allocated[j] += bandwidth
			},
			"maybe clear": func(t *rapid.T) {
				if rapid.IntRange(0, 3).Draw(t, "clear") == 3 {
					l.ClearAllocations()
					for _, c := range accounts {
						clear(c.allocated)
					}
				}
			},
			"": func(t *rapid.T) {
				bandwidth, usable := rapid.Int64Range(1, 12).Draw(t, "asked"), make([]bool, len(accounts))
				for j := ledger.Classless; j < classes; j++ {
					l.Admit(j, bandwidth, usable)
					for a, c := range accounts {
						want := c.room(j, classes, residue, strict)
						if got := l.Room(j, network.Arc(a)); got != want || usable[a] != (want >= bandwidth) {
							t.Fatalf("class %d on %+v: room %d, want %d; admits %d: %v", j, c, got, want, bandwidth, usable[a])
						}
						if l.Used()[a] != c.inUse() || l.Free()[a] != c.free() {
							t.Fatalf("%+v: used %d, free %d", c, l.Used()[a], l.Free()[a])
						}
					}
					for _, s := range l.Shares(j) {
						if c := accounts[s.Arc]; s.Allocated != c.allocated[j] || s.Used != c.used[j] {
							t.Fatalf("class %d has %+v of %+v", j, s, c)
						}
					}
				}
			},
		})
	})
}
