package table

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
)

// invisible is a space of no width, a byte-order mark, or a terminal's colour code.
var invisible = lazyregexp.New(`[\x{200b}\x{feff}]|\x1b\[[0-9;]*m`)

// Tidy makes names that look the same be the same: one form of each accent, and single plain spaces.
func Tidy(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return text
	}
	return norm.NFC.String(strings.Join(strings.Fields(invisible.ReplaceAllString(text, "")), " "))
}

// Squash is the form in which titles and keywords are compared: lower case, without spaces or punctuation.
func Squash(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '/' {
			return unicode.ToLower(r)
		}
		return -1
	}, width.Fold.String(text))
}

// Blank knows the usual ways of leaving a value out.
func Blank(text string) bool {
	switch strings.ToLower(text) {
	case "", "-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "null", "none", "(blank)", "(empty)", `\n`:
		return true
	}
	return false
}

// isNoName reports what stands in for a node that is missing. NA may well be a node.
func (r *Reader) isNoName(text string) bool {
	standsIn := Blank(text) && !strings.EqualFold(text, "na") || text == "?" || strings.EqualFold(text, "tbd")
	return text == "" || standsIn && !r.isNode(text)
}

var total = lazyregexp.New(`(?i)^(?:(?:grand ?|sub-? ?)?totals?|sum|summe|gesamt(?:ergebnis)?|average|mean|all|Σ)[:.]?$|^totals?\b|\b(?:totals?|sum):?$`)

// isTotal reports the label of a row or column that sums up others.
func (r *Reader) isTotal(label string) bool { return total.MatchString(label) && !r.isNode(label) }

// Quoted lists names for a message, up to twenty of them.
func Quoted(names []string) string {
	const most = 20
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

// Several is what Names gives for a name that several nodes have.
const Several = -1

// Names finds a node by what a file calls it. Case counts only between nodes that differ in nothing else.
type Names struct{ exact, lower map[string]int }

// NewNames takes lists that each give a name for every node. A name in a later list wins over the same in an earlier one.
func NewNames(lists ...[]string) *Names {
	n := &Names{map[string]int{}, map[string]int{}}
	for _, list := range lists {
		seen := map[string]bool{}
		for node, name := range list {
			name = Tidy(name)
			if seen[name] {
				node = Several
			}
			n.exact[name], seen[name] = node, true
		}
	}
	for name, node := range n.exact {
		if other, taken := n.lower[strings.ToLower(name)]; taken && other != node {
			node = Several
		}
		n.lower[strings.ToLower(name)] = node
	}
	return n
}

// Find gives the place of a node in the lists, or Several.
func (n *Names) Find(name string) (node int, found bool) {
	node, found = n.exact[name]
	if !found {
		node, found = n.lower[strings.ToLower(Tidy(name))]
	}
	return node, found
}

// Has reports a name that Find knows.
func (n *Names) Has(name string) bool {
	_, found := n.Find(name)
	return found
}
