package manifest

import (
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/convert"
)

// unprintableWarning names the first field of a spec that kubectl cannot print, and
// counts the others. It is empty if there is none. Such a spec is valid all the same.
func unprintableWarning(spec any, o *origin) string {
	found := unprintableFields(spec)
	if len(found) == 0 {
		return ""
	}
	for i := range found {
		found[i].path = "spec" + found[i].path
		_, found[i].line = o.locate(found[i].path)
	}
	first := slices.MinFunc(found, compareFaults)
	cause := first.cause + " holds a character that `kubectl get -o yaml` cannot print; remove it, or use -o json"
	if len(found) > 1 {
		cause += fmt.Sprintf(" (%d fields have one)", len(found))
	}
	return o.describe(first.path, cause)
}

// unprintableFields gives each such text within a JSON value as a fault's cause, with its path from that value.
func unprintableFields(value any) (found []fault) {
	switch value := value.(type) {
	case string:
		if spelt := convert.SpellOut(value); spelt != value {
			return []fault{{cause: `"` + spelt + `"`}}
		}
	case []any:
		for i, item := range value {
			for _, f := range unprintableFields(item) {
				found = append(found, fault{path: fmt.Sprintf("[%d]%s", i, f.path), cause: f.cause})
			}
		}
	case map[string]any:
		for name, item := range value {
			for _, f := range unprintableFields(item) {
				found = append(found, fault{path: "." + name + f.path, cause: f.cause})
			}
		}
	}
	return found
}
