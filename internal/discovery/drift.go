package discovery

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

const driftShown = 20

// difference is a value that both the spec and the network state, and differently.
type difference struct {
	field         string
	spec, network any
	// adopt puts the network's value into the spec.
	adopt func()
}

func (d difference) String() string {
	return fmt.Sprintf("%s is %v in the spec and %v in the network", d.field, d.spec, d.network)
}

type differences []difference

// compare adds a difference unless the values are equal or one is absent.
func compare[T comparable](list *differences, field string, stated *T, seen T) {
	var none T
	if *stated != none && seen != none && *stated != seen {
		*list = append(*list, difference{field, *stated, seen, func() { *stated = seen }})
	}
}

func nodeDifferences(spec *v1alpha1.TopologySpec, n *v1alpha1.Node, r *linkstate.Router) (list differences) {
	if stated, seen := cmp.Or(n.SRGB, spec.SRGB), v1alpha1.SRGB(ranges(r.SRGB)); stated != nil && seen != nil && !slices.Equal(*stated, seen) {
		list = append(list, difference{"srgb", blockText(*stated), blockText(seen), func() { n.SRGB = &seen }})
	}
	compare(&list, "nodeSID", &n.NodeSID, v1alpha1.Label(r.Label(r.SID)))
	return list
}

func blockText(block v1alpha1.SRGB) string {
	var parts []string
	for _, r := range block {
		parts = append(parts, fmt.Sprintf("%d-%d", r.First, r.First+r.Size-1))
	}
	return strings.Join(parts, "+")
}

func linkDifferences(l *v1alpha1.Link, c *linkstate.Circuit) (list differences) {
	seen := describeCircuit(c, isOneWay(l))
	from, to := interfaces(l)
	compare(&list, "fromAddress", &l.FromAddress, seen.FromAddress)
	compare(&list, "toAddress", &l.ToAddress, seen.ToAddress)
	compare(&list, "fromIPv6Address", &l.FromIPv6Address, unless(from.IPv6 == c.AtFrom.IPv6, addressText(c.AtFrom.IPv6)))
	compare(&list, "toIPv6Address", &l.ToIPv6Address, unless(to.IPv6 == c.AtTo.IPv6, addressText(c.AtTo.IPv6)))
	compare(&list, "fromLinkID", &l.FromLinkID, int64(c.AtFrom.ID))
	compare(&list, "toLinkID", &l.ToLinkID, int64(c.AtTo.ID))
	compare(&list, "forwardSID", &l.ForwardSID, unless(hasLabel(c.Forward, l.ForwardSID), v1alpha1.Label(c.Forward.Label())))
	compare(&list, "reverseSID", &l.ReverseSID, unless(hasLabel(c.Reverse, l.ReverseSID), v1alpha1.Label(c.Reverse.Label())))
	compare(&list, "metric", &l.Metric, seen.Metric)
	if back := int64(c.Reverse.Metric); !isOneWay(l) && l.Metric != 0 && back != 0 && back != l.Metric && back != seen.Metric {
		list = append(list, difference{"the metric of the way back", l.Metric, back, nil})
	}
	// The IGP carries a bandwidth in a float of seven digits.
	if capacity, _ := l.Capacity.BitsPerSecond(); isFar(capacity, capacityOf(c, isOneWay(l)), 1_000_000, 8) {
		compare(&list, "capacity", &l.Capacity, seen.Capacity)
	}
	// A delay may be measured. The tolerance and the rounding keep each new sample out of the status.
	stated, _ := l.Delay.Parse()
	if delay := delayOf(c, isOneWay(l)); l.Delay != "" && delay > 0 && isFar(stated, delay, 5, 100*time.Microsecond) {
		list = append(list, difference{"delay", l.Delay, "about " + roughly(delay).String(), func() { l.Delay = seen.Delay }})
	}
	if len(l.SRLGs) > 0 && len(seen.SRLGs) > 0 && !containsAll(l.SRLGs, seen.SRLGs) {
		list = append(list, difference{"srlgs", l.SRLGs, seen.SRLGs, func() { l.SRLGs = groups(l.SRLGs, seen.SRLGs) }})
	}
	return list
}

// isFar reports whether two values differ by more than one part in so many, and by more than least.
func isFar[T ~int64](a, b, parts, least T) bool { return max(a, b)-min(a, b) > max(a/parts, least) }

// roughly keeps one digit.
func roughly(d time.Duration) time.Duration {
	unit := time.Microsecond
	for 10*unit <= d {
		unit *= 10
	}
	return d.Round(unit)
}

func containsAll(all, some []int64) bool {
	return !slices.ContainsFunc(some, func(group int64) bool { return !slices.Contains(all, group) })
}

// drift says where the networks differ from the spec. A link that is only down is no drift.
func drift(spec *v1alpha1.TopologySpec, matchings []*matching) Verdict {
	var found []string
	for i := range spec.Nodes {
		if r := routerOf(spec.Nodes[i].Name, matchings); r != nil {
			for _, d := range nodeDifferences(spec, &spec.Nodes[i], r) {
				found = append(found, fmt.Sprintf("node %q: %v", spec.Nodes[i].Name, d))
			}
		}
	}
	for i := range spec.Links {
		switch l, m := &spec.Links[i], bestMatch(i, matchings); {
		case l.Discovery == v1alpha1.LinkDiscoveryIgnore:
		case m.circuit != nil:
			for _, d := range linkDifferences(l, m.circuit) {
				found = append(found, fmt.Sprintf("link %q: %v", l.Name, d))
			}
		case m.candidates != nil:
			found = append(found, fmt.Sprintf("link %q cannot be told from those parallel to it, so give it addresses or link IDs", l.Name))
		}
	}
	found = append(found, strangers(matchings)...)
	if len(found) == 0 {
		return Verdict{Reason: v1alpha1.ReasonNetworkMatches, Message: "the network is as the spec describes it"}
	}
	if len(found) > driftShown {
		found = append(found[:driftShown], fmt.Sprintf("and %d more, which trunkline discover -f lists", len(found)-driftShown))
	}
	return Verdict{Holds: true, Reason: v1alpha1.ReasonNetworkDiffers, Message: strings.Join(found, "; ")}
}

// strangers names the circuits that the spec does not know.
func strangers(matchings []*matching) (found []string) {
	for _, m := range matchings {
		for _, c := range m.network.Circuits {
			if m.isUnknown(c) {
				found = append(found, fmt.Sprintf("the spec lacks the link from %s to %s", m.describeEnd(c.From, c.AtFrom), m.describeEnd(c.To, c.AtTo)))
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func (m *matching) describeEnd(r *linkstate.Router, at linkstate.Interface) string {
	text := "router " + r.ID
	if n := m.nodes[r]; n != nil {
		text = fmt.Sprintf("%q", n.Name)
	} else if r.Name != "" {
		text += fmt.Sprintf(" %.64q", r.Name)
	}
	if at.String() != "" {
		text += " (" + at.String() + ")"
	}
	return text
}

var (
	// findings splits the message that drift writes, whose quoted names may hold semicolons.
	findings = regexp.MustCompile(`(?:"(?:[^"\\]|\\.)*"|[^;"])+`)
	ofLink   = regexp.MustCompile(`^ ?link ("(?:[^"\\]|\\.)*"):? (.*)$`)
)

// DriftedLinks reads the message of a Drifted condition back: what differs, by the name of the link.
func DriftedLinks(message string) map[string][]string {
	links := map[string][]string{}
	for _, finding := range findings.FindAllString(message, -1) {
		parts := ofLink.FindStringSubmatch(finding)
		if parts == nil {
			continue
		}
		if name, err := strconv.Unquote(parts[1]); err == nil {
			links[name] = append(links[name], parts[2])
		}
	}
	return links
}
