package main

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

func loadOrSkip(t *testing.T, name string) *papernet.Net {
	t.Helper()
	net, err := papernet.Load(name)
	if errors.Is(err, papernet.ErrNoData) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return net
}

// Sections 7.2 to 7.4 have PBR route all of the greatest flow.
func TestPBRRoutesTheGreatestFlowWhereItDividesAsInThePaper(t *testing.T) {
	networks, err := findStandIns(t.Context(), 1, false)
	if err != nil {
		t.Fatal(err)
	}
	if four := networks[0].flows[4]; slices.Min(four) != slices.Max(four) {
		t.Errorf("four pairs have %v, and the paper's all have the same", four)
	}
	if six := networks[0].flows[6]; slices.Max(six) > 4*slices.Min(six) {
		t.Errorf("six pairs have %v, and the paper's differ at most fourfold", six)
	}
	pbr := slices.Index(pbrSchemes, strictPBR)
	for _, x := range pbrTable {
		if x.paper[pbr] != x.most || x.weighted {
			continue
		}
		runs, err := x.simulate(newPage(t.Context()), networks)
		if err != nil {
			t.Fatal(err)
		}
		if got := runs[0][0].routed(pbr); math.Abs(got-100) > 0.1 {
			t.Errorf("%s: PBR routes %.2f%% of the greatest flow", x.name, got)
		}
	}
}

// Section 7 has M-MDWCRA block least, about 20% less than MDWCRA, and MinDelay most.
func TestMDWCRARankingOnANSNET(t *testing.T) {
	nets, err := appendixDelays.networks(loadOrSkip(t, "ansnet"))
	if err != nil {
		t.Fatal(err)
	}
	curves, err := appendixDelays.mediumLoadCurves(newPage(t.Context()), nets, longRunScale, evenLoad)
	if err != nil {
		t.Fatal(err)
	}
	plain := height(curves[plainMDWCRA])
	for k := 1; k < plainMDWCRA; k++ {
		if got, minDelay := height(curves[k]), height(curves[0]); got <= plain || got >= minDelay {
			t.Errorf("%s blocks %.1f%%, which is not between MDWCRA's %.1f%% and MinDelay's %.1f%%", mdwcraSchemes[k].Label, got, plain, minDelay)
		}
	}
	if saved := 1 - height(curves[modifiedMDWCRA])/plain; math.Abs(saved-0.2) > 0.1 {
		t.Errorf("M-MDWCRA blocks %.0f%% less than MDWCRA", 100*saved)
	}
}

// Sections 3.3 and 3.4 have FTAR route up to 10% more than MSP, and 12% more than its concave form.
func TestFTARGainsVolumeOnThePapersPairs(t *testing.T) {
	nets, err := findNSFs(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, net := range nets {
		nodes := map[int]int{}
		for i, r := range nsfRoutes {
			if hops := net.MeanHops(net.Pairs[i]); hops != float64(r.Hops) {
				t.Errorf("%+v got a pair %v hops apart", r, hops)
			}
			for end, number := range []int{r.From, r.To} {
				if was, seen := nodes[int(net.Pairs[i][end])]; seen && was != number {
					t.Errorf("the paper's nodes %d and %d are one node here", was, number)
				}
				nodes[int(net.Pairs[i][end])] = number
			}
		}
		if len(nodes) != 14 {
			t.Errorf("the pairs have %d ends, and those of table 1 have 14", len(nodes))
		}
	}
	results, err := ftarCase{load: 1.2}.simulate(newPage(t.Context()), nets[:2])
	if err != nil {
		t.Fatal(err)
	}
	for rival := 2; rival <= 3; rival++ {
		if got := mean(results, gain(rival, volume)); got < 2 || got > 15 {
			t.Errorf("FTAR routes %.1f%% more than %s", got, results[0][rival].Scheme)
		}
	}
}

// Section II of the paper on LRP and RRP has WSP block about 9% at an interval of 40.
func TestStaleWSPAgreesOnlyIfAnIngressSeesItsOwnLinks(t *testing.T) {
	isp := loadOrSkip(t, "isp")
	for _, rd := range readings {
		got, err := rd.blocking(isp, ispCases[1], 60_000)
		if err != nil {
			t.Fatal(err)
		}
		if agrees := math.Abs(got-9) < 2; agrees != rd.ownLinks {
			t.Errorf("%s: WSP blocks %.1f%%", rd.name, got)
		}
	}
}
