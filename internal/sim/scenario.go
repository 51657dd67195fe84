// Package sim offers calls to the engine's Router, one discrete event at a time,
// and measures what becomes of them. It holds no routing logic.
//
// A Scenario goes in and a Report comes out. Each run draws its calls afresh from
// the seed, so every scheme meets the same ones, memory follows the calls in
// progress only, and no result depends on the number of cores.
package sim

import (
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Scenario is a network, the traffic offered to it, and the schemes to compare.
// Only Network, and Classes or Trace, are required.
type Scenario struct {
	// Network gives the graph and the protected pairs. Its policy is the only scheme if Schemes is empty.
	Network *ted.Network
	Schemes []Scheme

	// Classes are the traffic: each offers its bandwidth on average.
	Classes []ted.Class
	// Profile is what the engine is told to expect; Classes if nil. A call belongs to
	// the class with its ends and name, else to its pair's default class, else to none.
	Profile []ted.Class
	// HotPairs offer traffic on top of Classes. The engine is not told of it.
	HotPairs []HotPair
	// Load scales Classes, Profile and HotPairs, and speeds a Trace up; 1 if zero.
	Load float64

	Mix    []Kind // one Kind of defaults if empty
	Bursts *Bursts
	Phases []Phase // in order of time
	Static bool    // calls never depart
	// Trace, in order of time, is replayed in place of all random traffic.
	Trace []TracedCall
	Hint  Hint

	Seed int64
	// Requests is the calls of one run, warm-up included. Zero picks enough.
	Requests int
	// WarmUp is the calls that go uncounted. Nil picks enough to fill the network.
	WarmUp *int
	Runs   int // independent repetitions; 1 if zero

	Shares   bool // also measure max-min shares, which is costly
	Timeline int  // the number of points in Result.Timeline
}

// Kind is one sort of call in the mix that every class offers.
type Kind struct {
	Share    float64      // of the offered bandwidth, relative to the other kinds; 1 if zero
	Size     Range[int64] // DefaultSize if zero
	MaxDelay Range[time.Duration]
	Holding  Holding
}

// Range is a uniform choice among Min, Min+Step and so on up to Max. Step is 1 if zero.
type Range[T ~int64] struct{ Min, Max, Step T }

// Exactly is the range of one value.
func Exactly[T ~int64](value T) Range[T] { return Range[T]{Min: value, Max: value} }

func (r Range[T]) steps() (n, step int64) {
	step = max(int64(r.Step), 1)
	return int64(r.Max-r.Min) / step, step
}

func (r Range[T]) mean() float64 {
	n, step := r.steps()
	return float64(r.Min) + float64(n*step)/2
}

// HotPair is extra traffic between two nodes.
type HotPair struct {
	Ingress, Egress network.Node
	Bandwidth       int64
}

// Bursts makes arrivals a Markov-modulated Poisson process. Each class and hot
// pair switches on its own between two multiples of its rate, and stays at each
// for an exponential time of the given mean.
type Bursts struct {
	High, Low         float64
	HighTime, LowTime time.Duration
}

func (b *Bursts) highShare() float64 {
	return b.HighTime.Seconds() / (b.HighTime.Seconds() + b.LowTime.Seconds())
}

func (b *Bursts) mean() float64 {
	if b == nil {
		return 1
	}
	return b.Low + (b.High-b.Low)*b.highShare()
}

// Phase multiplies the rates of the classes and of the hot pairs from a time on.
// Both factors are 1 before the first phase. The engine's profile does not follow.
type Phase struct {
	At        time.Duration
	Load, Hot float64
}

// TracedCall is one recorded call.
type TracedCall struct {
	At              time.Duration
	Ingress, Egress network.Node
	Class           string // the pair's default class if empty
	Bandwidth       int64
	Holding         time.Duration // for ever if zero
	MaxDelay        time.Duration // none if zero
}

// Hint is what a call tells the engine of its holding time. Auto goes by it.
type Hint int

// The hints.
const (
	NoHint Hint = iota
	MeanHint
	ExactHint
)
