package networktest

import (
	"flag"
	"strconv"
)

// Seed makes a package's property tests repeatable, and sets how many cases each
// draws. Call it from init; -rapid.seed and -rapid.checks then override it.
func Seed(checks int) {
	for name, value := range map[string]int{"rapid.seed": 1, "rapid.checks": checks} {
		if err := flag.Set(name, strconv.Itoa(value)); err != nil {
			panic(err)
		}
	}
}
