// Package convert turns the API's objects into the engine's values, and the engine's
// outcomes into statuses. On the way in it finds the faults that the schema cannot see.
package convert

import (
	"fmt"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
)

var specPath = field.NewPath("spec")

// checker parses values and collects the faults that the schema cannot see.
type checker struct{ faults field.ErrorList }

func (c *checker) invalid(at *field.Path, value any, why string) {
	c.faults = append(c.faults, field.Invalid(at, value, why))
}

func (c *checker) bandwidth(at *field.Path, b v1alpha1.Bandwidth) int64 {
	value, err := b.BitsPerSecond()
	if err != nil {
		c.invalid(at, string(b), err.Error())
	}
	return value
}

// duration parses an optional duration, which if present is at least least.
func (c *checker) duration(at *field.Path, d v1alpha1.Duration, least time.Duration) time.Duration {
	value, err := d.Parse()
	if err != nil {
		c.invalid(at, string(d), err.Error())
	} else if d != "" && value < least {
		c.invalid(at, string(d), "must be at least "+least.String())
	}
	return value
}

func (c *checker) node(at *field.Path, g *network.Graph, name string) network.Node {
	n, found := g.Node(name)
	if !found {
		c.invalid(at, name, "the topology has no such node")
	}
	return n
}

// Describe puts the first few faults into one message.
func Describe(faults field.ErrorList) string {
	const shown = 5
	var texts []string
	for _, f := range faults[:min(len(faults), shown)] {
		texts = append(texts, f.Error())
	}
	if len(faults) > shown {
		texts = append(texts, fmt.Sprintf("and %d more", len(faults)-shown))
	}
	return strings.Join(texts, "; ")
}
