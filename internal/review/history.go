package review

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/domain"
)

// Caveats says what a running controller remembers that a plan cannot, and may
// decide differently for. There are none for schemes that keep no history.
func Caveats(domains map[string]*domain.Domain) (caveats []string) {
	for _, name := range slices.Sorted(maps.Keys(domains)) {
		e := domains[name].Engine()
		if e == nil {
			continue
		}
		if reasons := e.History(); len(reasons) > 0 {
			caveats = append(caveats, fmt.Sprintf("On %s the controller may differ, because it has history: %s.", name, strings.Join(reasons, "; ")))
		}
	}
	return caveats
}
