package cli

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// table is aligned columns in the manner of kubectl. Cells may hold any text.
type table struct{ rows [][]string }

func newTable(headings ...string) *table { return &table{[][]string{headings}} }

// add appends a row. An empty cell shows as "-", so that columns can be counted.
func (t *table) add(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = cmp.Or(printable(cell), "-")
	}
	t.rows = append(t.rows, row)
}

func (t *table) write(w io.Writer) error {
	var widths []int
	for _, row := range t.rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], columnsOf(cell))
		}
	}
	padding := strings.Repeat(" ", slices.Max(append(widths, 0))+3)
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	for _, row := range t.rows {
		for i, cell := range row {
			_, _ = out.WriteString(cell)
			if i < len(row)-1 {
				_, _ = out.WriteString(padding[:widths[i]-columnsOf(cell)+3])
			}
		}
		_ = out.WriteByte('\n')
	}
	return out.Flush()
}

// columnsOf measures text on a terminal, where 東 takes two columns and an accent none.
func columnsOf(text string) int {
	if isPrintableASCII(text) {
		return len(text)
	}
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case r >= utf8.RuneSelf && unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// printable spells out the characters that would steer a terminal, start a
// line or reorder one, so that a name cannot pass for other output.
func printable(text string) string {
	if isPrintableASCII(text) {
		return text
	}
	text = strings.ToValidUTF8(text, "\ufffd")
	if !strings.ContainsFunc(text, steers) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if steers(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func isPrintableASCII(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

func steers(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// printableLines is printable for a message that has a layout of its own.
func printableLines(text string) string {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	for i, line := range lines {
		lines[i] = printable(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n")
}
