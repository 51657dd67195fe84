package measure

import (
	"cmp"
	"fmt"
	"unicode/utf8"

	"github.com/prometheus/common/model"
)

const (
	// DefaultClass is the class of a series that names none.
	DefaultClass = "default"
	maxClassName = 63
	maxNodeName  = 128
)

// Class identifies a traffic class.
type Class struct{ Ingress, Egress, Name string }

func (c Class) String() string {
	return fmt.Sprintf("class %q from %q to %q", c.Name, c.Ingress, c.Egress)
}

// Compare orders classes by ingress, egress and name.
func (c Class) Compare(other Class) int {
	return cmp.Or(cmp.Compare(c.Ingress, other.Ingress), cmp.Compare(c.Egress, other.Egress), cmp.Compare(c.Name, other.Name))
}

// ClassLabels names the labels that identify a class.
type ClassLabels struct{ Ingress, Egress, Name string }

// DefaultClassLabels are used where none are named.
var DefaultClassLabels = ClassLabels{Ingress: "src", Egress: "dst", Name: "class"}

// Identify reads classes from the labels. Nodes gives a node's name for each thing that a
// label may call it; if it is nil, any name will do. Traffic from a node to itself is passed over.
func (l ClassLabels) Identify(nodes map[string]string) Identify[Class] {
	node := func(metric model.Metric, label string) (string, *Fault) {
		value := string(metric[model.LabelName(label)])
		switch {
		case value == "":
			return "", NoLabel(label)
		case nodes != nil && nodes[value] == "":
			return "", Faultf(UnknownNode, "unknown node %.128q: no node of the Topology has that name or routerID", value)
		case nodes == nil && utf8.RuneCountInString(value) > maxNodeName:
			return "", Faultf(InvalidLabel, "the node name %.60q is longer than %d characters", value, maxNodeName)
		}
		return cmp.Or(nodes[value], value), nil
	}
	return func(metric model.Metric) (Class, bool, *Fault) {
		ingress, badIngress := node(metric, l.Ingress)
		egress, badEgress := node(metric, l.Egress)
		name := cmp.Or(string(metric[model.LabelName(l.Name)]), DefaultClass)
		if utf8.RuneCountInString(name) > maxClassName {
			return Class{}, false, Faultf(InvalidLabel, "the class name %.60q is longer than %d characters", name, maxClassName)
		}
		return Class{ingress, egress, name}, ingress != egress, cmp.Or(badIngress, badEgress)
	}
}

// NoLabel is the fault of a series that lacks a label.
func NoLabel(label string) *Fault {
	return Faultf(InvalidLabel, "a series has no label %q; keep it in the query, or name another", label)
}

// SizeProfile returns the sizes that follow those in force, and the faults of the classes that stand
// as they were. No bandwidth changes unless some class, raised to its floor, passes the threshold.
// Then all take their new sizes, since a solve is due anyway.
func SizeProfile(inForce map[Class]Size, floors map[Class]int64, readings *Readings[Class], rule Rule) (map[Class]Size, []*Fault) {
	next, fresh := make(map[Class]Size, len(inForce)), map[Class]int64{}
	faults, due := FaultsOf(readings), false
	for class := range union(inForce, readings.Of) {
		reading := readings.Of[class]
		size, known := inForce[class]
		size.MissingSince = rule.missingSince(reading, size.MissingSince, readings.End)
		switch {
		case rule.expired(size.MissingSince, readings.End):
			due = due || known
			continue
		case reading.Fault != nil || reading.LastSeen.IsZero():
		case !known:
			due, known, fresh[class] = true, true, reading.Size
		case reading.Size > size.Bandwidth || reading.Current && readings.Full:
			fresh[class] = reading.Size
			due = due || rule.worthIt(max(size.Bandwidth, floors[class]), max(reading.Size, floors[class]))
		}
		if known {
			next[class] = size
		}
		if known && !size.MissingSince.IsZero() {
			faults = append(faults, vanished.About(class))
		}
	}
	if due {
		for class, bandwidth := range fresh {
			next[class] = Size{bandwidth, next[class].MissingSince}
		}
	}
	return next, faults
}

// FaultsOf lists the classes whose latest sample is bad.
func FaultsOf(readings *Readings[Class]) (faults []*Fault) {
	for class, reading := range readings.Of {
		if reading.Fault != nil {
			faults = append(faults, reading.Fault.About(class))
		}
	}
	return faults
}

func union(sizes map[Class]Size, readings map[Class]Reading) map[Class]struct{} {
	classes := make(map[Class]struct{}, len(readings))
	for class := range sizes {
		classes[class] = struct{}{}
	}
	for class := range readings {
		classes[class] = struct{}{}
	}
	return classes
}
