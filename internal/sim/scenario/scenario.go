// Package scenario reads the simulator's files: scenarios in YAML, and traces in
// CSV. What is wrong with one is a *manifest.Faults that names each line and cause.
package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	yaml "go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// The limits of what a file or a flag may ask for.
const (
	LeastLoad    = 1e-6
	MostLoad     = 1e6
	MostRequests = 1e11
	MostRuns     = 10_000
)

// File is a scenario, and what its file says beyond the simulator's own values.
type File struct {
	sim.Scenario
	// LinkState is for the schemes that give none of their own.
	LinkState sim.LinkState
	TracePath string

	// At most one of these is swept.
	Loads           []float64
	UpdateIntervals []time.Duration
}

// Points returns a scenario for each value of the sweep, or the only one.
func (f *File) Points() []sim.Scenario {
	base := f.Scenario
	if len(base.Schemes) == 0 {
		base.Schemes = []sim.Scheme{{Policy: base.Network.Policy, LinkState: f.LinkState}}
	}
	var points []sim.Scenario
	for _, load := range f.Loads {
		point := base
		point.Load = load
		points = append(points, point)
	}
	for _, interval := range f.UpdateIntervals {
		point := base
		point.Schemes = slices.Clone(base.Schemes)
		for i := range point.Schemes {
			point.Schemes[i].UpdateInterval = interval
		}
		points = append(points, point)
	}
	if points == nil {
		return []sim.Scenario{base}
	}
	return points
}

var yamlLine = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// Read lays a scenario file over f, which must have its Network. The routing
// settings are the topology's, and each scheme's own are laid over them.
func (f *File) Read(text textfile.File, routing v1alpha1.Routing) error {
	faults := &manifest.Faults{}
	var roots []*yaml.Node
	for documents := yaml.NewDecoder(bytes.NewReader(text.Text)); ; {
		var document yaml.Node
		if err := documents.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			line := 1
			if m := yamlLine.FindStringSubmatch(err.Error()); m != nil && m[1] != "" {
				line, _ = strconv.Atoi(m[1])
			}
			faults.Add(fmt.Sprintf("%s:%d: not valid YAML: %s%s", text.Name, line, yamlLine.ReplaceAllString(err.Error(), ""), manifest.SyntaxHint(text.Text)))
			return faults
		}
		if root := document.Content[0]; root.Tag != "!!null" {
			roots = append(roots, root)
		}
	}
	switch len(roots) {
	case 0:
		faults.Add(text.Name + ":1: the scenario is empty")
	case 1:
		f.read(value{node: roots[0], file: text.Name, faults: faults}, routing)
	default:
		faults.Add(fmt.Sprintf("%s:%d: a scenario is one YAML document, and a second begins here", text.Name, roots[1].Line))
	}
	return faults.Err()
}

func (f *File) read(root value, routing v1alpha1.Routing) {
	var kind sim.Kind
	later := func(value) {} // these build on other fields, wherever those stand
	known := fields{
		"requests": func(v value) { f.Requests = v.integer(1, MostRequests) },
		"warmUp":   func(v value) { f.WarmUp = new(v.integer(0, MostRequests)) },
		"runs":     func(v value) { f.Runs = v.integer(1, MostRuns) },
		"seed":     func(v value) { f.Seed = int64(v.integer(-1e15, 1e15)) },
		"load":     func(v value) { f.Load = v.number(LeastLoad, MostLoad) },
		"static":   func(v value) { f.Static = v.boolean() },
		"hint":     func(v value) { f.Hint = sim.Hint(v.choice("None", "Mean", "Exact")) },
		"shares":   func(v value) { f.Shares = v.boolean() },
		"timeline": func(v value) { f.Timeline = v.integer(0, mostItems) },
		"trace": func(v value) {
			f.TracePath = v.text()
			if !filepath.IsAbs(f.TracePath) {
				f.TracePath = filepath.Join(filepath.Dir(v.file), f.TracePath)
			}
		},
		"bursts":    f.readBursts,
		"hotPairs":  func(v value) { v.list(f.readHotPair) },
		"phases":    func(v value) { v.list(f.readPhase) },
		"linkState": func(v value) { readLinkState(v, &f.LinkState) },
		"sweep":     f.readSweep,
		"mix":       later,
		"schemes":   later,
	}
	seen := root.mapping(withKind(known, &kind))

	if mix, found := seen["mix"]; found {
		mix.list(func(v value) {
			k := kind
			v.mapping(withKind(fields{"share": func(v value) { k.Share = v.number(1e-6, 1e6) }}, &k))
			f.Mix = append(f.Mix, k)
		})
	} else if kind != (sim.Kind{}) {
		f.Mix = []sim.Kind{kind}
	}
	if schemes, found := seen["schemes"]; found {
		schemes.list(func(v value) { f.readScheme(v, routing) })
	}
	for _, name := range []string{"size", "maxDelay", "holding", "mix", "bursts", "hotPairs", "phases"} {
		if v, found := seen[name]; found && f.TracePath != "" {
			v.refuse("has no effect on the calls of a trace")
		}
	}
	if f.WarmUp != nil && f.Requests > 0 && *f.WarmUp >= f.Requests {
		seen["warmUp"].refuse("must be less than requests, which includes it")
	}
	if n := len(f.Phases); n > 0 && f.Phases[n-1].Load == 0 && (f.Phases[n-1].Hot == 0 || len(f.HotPairs) == 0) {
		seen["phases"].refuse("the last phase offers no traffic, so the run would never end")
	}
}

// withKind adds the fields that describe a kind of call.
func withKind(known fields, k *sim.Kind) fields {
	known["size"] = func(v value) { k.Size = parsed(v, ParseSize) }
	known["maxDelay"] = func(v value) {
		k.MaxDelay = parsed(v, func(text string) (sim.Range[time.Duration], error) { return parseRange(text, parsePeriod) })
	}
	known["holding"] = func(v value) { readHolding(v, &k.Holding) }
	return known
}

func readHolding(v value, h *sim.Holding) {
	if v.node.Kind == yaml.ScalarNode {
		h.Mean = parsed(v, parsePeriod)
		return
	}
	names := []string{"Exponential", "Pareto", "Hyperexponential", "Bimodal"}
	seen := v.mapping(fields{
		"distribution": func(v value) { h.Distribution = sim.Distribution(v.choice(names...)) },
		"mean":         func(v value) { h.Mean = parsed(v, parsePeriod) },
		"shape":        func(v value) { h.Shape = v.number(1.1, 100) },
		"variation":    func(v value) { h.Variation = v.number(1, 100) },
		"ratio":        func(v value) { h.Ratio = v.number(1, 1e6) },
		"longShare":    func(v value) { h.LongShare = v.number(1e-6, 0.999) },
	})
	for _, p := range []struct {
		name string
		of   sim.Distribution
	}{{"shape", sim.Pareto}, {"variation", sim.Hyperexponential}, {"ratio", sim.Bimodal}, {"longShare", sim.Bimodal}} {
		if v, found := seen[p.name]; found && h.Distribution != p.of {
			v.refuse("needs distribution: %s", names[p.of])
		}
	}
}

func (f *File) readBursts(v value) {
	b := &sim.Bursts{}
	seen := v.mapping(fields{
		"high":     func(v value) { b.High = v.number(0, 1000) },
		"low":      func(v value) { b.Low = v.number(0, 1000) },
		"highTime": func(v value) { b.HighTime = parsed(v, parsePeriod) },
		"lowTime":  func(v value) { b.LowTime = parsed(v, parsePeriod) },
	}, "high", "low", "highTime", "lowTime")
	if high, found := seen["high"]; found && b.High <= b.Low {
		high.refuse("must be more than low")
	}
	f.Bursts = b
}

func (f *File) readHotPair(v value) {
	var p sim.HotPair
	node := func(name string) (network.Node, error) { return nodeOf(f.Network.Graph, name) }
	before := len(v.faults.Messages)
	v.mapping(fields{
		"ingress":   func(v value) { p.Ingress = parsed(v, node) },
		"egress":    func(v value) { p.Egress = parsed(v, node) },
		"bandwidth": func(v value) { p.Bandwidth = parsed(v, parseBandwidth) },
	}, "ingress", "egress", "bandwidth")
	if len(v.faults.Messages) == before && p.Ingress == p.Egress {
		v.refuse("the egress must differ from the ingress")
	}
	f.HotPairs = append(f.HotPairs, p)
}

// nodeOf also finds a name whose accents an editor has composed or taken apart.
func nodeOf(g *network.Graph, name string) (network.Node, error) {
	for _, form := range []string{name, norm.NFC.String(name), norm.NFD.String(name)} {
		if n, found := g.Node(form); found {
			return n, nil
		}
	}
	return 0, errors.New("the topology has no such node")
}

func (f *File) readPhase(v value) {
	previous := sim.Phase{At: -1, Load: 1, Hot: 1}
	if n := len(f.Phases); n > 0 {
		previous = f.Phases[n-1]
	}
	p := previous
	seen := v.mapping(fields{
		"at":   func(v value) { p.At = parsed(v, ParseDuration) },
		"load": func(v value) { p.Load = v.number(0, MostLoad) },
		"hot":  func(v value) { p.Hot = v.number(0, MostLoad) },
	}, "at")
	if at, found := seen["at"]; found && p.At <= previous.At {
		at.refuse("must be later than the phase before")
	}
	f.Phases = append(f.Phases, p)
}

func readLinkState(v value, s *sim.LinkState) {
	v.mapping(fields{
		"updateInterval": func(v value) { s.UpdateInterval = parsed(v, ParseDuration) },
		"timeStamps":     func(v value) { s.TimeStamps = v.boolean() },
		"keepFull":       func(v value) { s.KeepFull = v.boolean() },
	})
}

func (f *File) readSweep(v value) {
	seen := v.mapping(fields{
		"load": func(v value) {
			v.list(func(v value) { f.Loads = append(f.Loads, v.number(LeastLoad, MostLoad)) })
		},
		"updateInterval": func(v value) {
			v.list(func(v value) { f.UpdateIntervals = append(f.UpdateIntervals, parsed(v, ParseDuration)) })
		},
	})
	if seen != nil && len(seen) != 1 {
		v.refuse("needs either load or updateInterval")
	}
}
