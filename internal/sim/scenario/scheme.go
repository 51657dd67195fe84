package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	yaml "go.yaml.in/yaml/v3"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/ted"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// readScheme reads a scheme's name, or a mapping that says more.
func (f *File) readScheme(v value, routing v1alpha1.Routing) {
	s, label := sim.Scheme{Policy: f.Network.Policy}, ""
	state, name, named := f.LinkState, v, true
	if v.node.Kind != yaml.ScalarNode {
		name, named = v.mapping(fields{
			"scheme":    func(value) {},
			"label":     func(v value) { label = v.text() },
			"routing":   func(v value) { s.Policy = readRouting(v, routing) },
			"linkState": func(v value) { readLinkState(v, &state) },
		})["scheme"]
	}
	if named {
		var err error
		s, err = sim.ParseScheme(clip(name.text()), s.Policy)
		if err != nil {
			name.refuse("%v", err)
			return
		}
	} else {
		s.Label = s.Policy.Admission + "/" + s.Policy.Algorithm
	}
	s.LinkState = state
	if label != "" {
		s.Label = label
	}
	if slices.ContainsFunc(f.Schemes, func(other sim.Scheme) bool { return other.Label == s.Label }) {
		v.refuse("there is a scheme %q already: give this one a label of its own", clip(s.Label))
	}
	f.Schemes = append(f.Schemes, s)
}

// readRouting lays settings over the topology's own. It has them judged as part of
// a small Topology, so that a scenario accepts exactly what the API does.
func readRouting(v value, base v1alpha1.Routing) ted.Policy {
	var settings, own map[string]any
	if text, err := json.Marshal(base); err != nil || json.Unmarshal(text, &settings) != nil || v.node.Decode(&own) != nil {
		v.refuse("must be a mapping like a Topology's spec.routing, with no field twice")
		return ted.Policy{}
	}
	overlay(settings, own)
	text, err := json.Marshal(map[string]any{
		"apiVersion": v1alpha1.GroupVersion.String(), "kind": v1alpha1.KindTopology, "metadata": map[string]any{"name": "scenario"},
		"spec": map[string]any{
			"nodes":   []any{map[string]any{"name": "a"}, map[string]any{"name": "b"}},
			"links":   []any{map[string]any{"name": "a-b", "from": "a", "to": "b", "capacity": 1}},
			"routing": settings,
		},
	})
	if err != nil {
		v.refuse("holds a value that a Topology's spec.routing cannot: %v", err)
		return ted.Policy{}
	}
	set, err := manifest.Read([]string{textfile.Stdin}, bytes.NewReader(text))
	faults := &manifest.Faults{}
	if err == nil {
		net, errs := convert.Network(set.Topologies[0])
		if net != nil {
			return net.Policy
		}
		faults.Add(set.Describe(set.Topologies[0], errs)...)
	} else if !errors.As(err, &faults) {
		faults.Add(err.Error())
	}
	for _, message := range faults.Messages {
		_, fault, _ := strings.Cut(message, "spec.routing")
		if path, cause, found := strings.Cut(fault, ": "); found {
			v.descend(path).refuse("%s", cause)
		} else {
			v.refuse("%s", message)
		}
	}
	return ted.Policy{}
}

func overlay(base, own map[string]any) {
	for name, field := range own {
		inner, isMap := field.(map[string]any)
		if under, both := base[name].(map[string]any); isMap && both {
			overlay(under, inner)
		} else {
			base[name] = field
		}
	}
}

// descend follows a path such as ".ftar.window", to the nearest line that the file has.
func (v value) descend(path string) value {
	node := v.node
	for _, name := range strings.Split(path, ".") {
		for pair := range slices.Chunk(node.Content, 2) {
			if len(pair) == 2 && pair[0].Value == name {
				node = pair[1]
			}
		}
	}
	return v.child(node, path)
}
