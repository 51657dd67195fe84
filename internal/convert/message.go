package convert

import (
	"fmt"
	"strings"
)

// breaksKubectl picks the characters that `kubectl get -o yaml` cannot print, in
// an object of any kind. kubectl writes the object as JSON, which leaves them as
// they are, and parses that as YAML, which forbids them. U+0085 is the exception:
// YAML takes it for a line break, and kubectl prints a space.
func breaksKubectl(r rune) bool { return r >= 0x7f && r <= 0x9f || r == 0xfffe || r == 0xffff }

// Message makes text fit to store for people to read, in a status or an Event. It
// spells out the characters that kubectl cannot print, and keeps at most limit bytes.
func Message(text string, limit int) string {
	text = SpellOut(text)
	return strings.ToValidUTF8(text[:min(len(text), limit)], "")
}

// SpellOut writes each character that kubectl cannot print as an escape, such as \u007f.
func SpellOut(text string) string {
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
