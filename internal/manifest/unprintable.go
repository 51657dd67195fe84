package manifest

import (
	"fmt"
	"slices"
	"strings"
)

// breaksKubectl picks the characters that `kubectl get -o yaml` cannot print, in
// an object of any kind. kubectl writes the object as JSON, which leaves them as
// they are, and parses that as YAML, which forbids them. U+0085 is the exception:
// YAML takes it for a line break, and kubectl prints a space.
func breaksKubectl(r rune) bool { return r >= 0x7f && r <= 0x9f || r == 0xfffe || r == 0xffff }

// Message makes text fit to store for people to read, in a status or an Event. It
// spells out the characters that kubectl cannot print, as in \u007f, and keeps at
// most limit bytes.
func Message(text string, limit int) string {
	text = spellOut(text)
	return strings.ToValidUTF8(text[:min(len(text), limit)], "")
}

func spellOut(text string) string {
	text = strings.ToValidUTF8(text, "")
	if !strings.ContainsFunc(text, breaksKubectl) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if breaksKubectl(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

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
		if strings.ContainsFunc(value, breaksKubectl) {
			return []fault{{cause: `"` + spellOut(value) + `"`}}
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
