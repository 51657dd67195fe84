package cli

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
)

// With at most three tables, these keep Markdown within the 65,536 characters of a comment on GitHub.
const (
	markdownRows       = 50
	markdownTableBytes = 15_000
	markdownProseBytes = 6_000
	markdownCellRunes  = 300
)

// document is prose and tables, for a terminal or as Markdown. Any part may hold any text.
type document struct {
	title string
	parts []part
}

// part is a line of prose, or a table under that line.
type part struct {
	text  string
	table *table
}

func (d *document) say(format string, args ...any) {
	d.parts = append(d.parts, part{text: fmt.Sprintf(format, args...)})
}

func (d *document) sayEach(lines []string) {
	for _, line := range lines {
		d.say("%s", line)
	}
}

// show adds a table, unless it has no rows.
func (d *document) show(caption string, t *table) {
	if len(t.rows) > 1 {
		d.parts = append(d.parts, part{caption, t})
	}
}

func (d *document) write(w io.Writer, format string) error {
	if format != "markdown" {
		return d.text(w)
	}
	var out strings.Builder
	d.markdown(&out)
	_, err := io.WriteString(w, out.String())
	return err
}

func (d *document) text(w io.Writer) error {
	out := bufio.NewWriterSize(w, 64<<10) // it keeps the first error for Flush
	for i, p := range d.parts {
		if i > 0 && (p.table != nil || d.parts[i-1].table != nil) {
			_ = out.WriteByte('\n')
		}
		if p.text != "" {
			_, _ = out.WriteString(printable(p.text) + "\n")
		}
		if p.table != nil {
			if err := p.table.write(out); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func (d *document) markdown(out *strings.Builder) {
	fmt.Fprintf(out, "### %s\n", markdownText(d.title))
	prose := 0
	for _, p := range d.parts {
		line := markdownText(p.text)
		switch {
		case p.table != nil:
			if line != "" {
				fmt.Fprintf(out, "\n**%s**\n", line)
			}
			markdownTable(out, p.table)
		case prose <= markdownProseBytes:
			prose += len(line)
			if prose > markdownProseBytes {
				line = "Further notes are left out."
			}
			fmt.Fprintf(out, "\n%s\n", line)
		}
	}
}

var acronyms = strings.NewReplacer("Lsp", "LSP", "lsp", "LSP")

func markdownTable(out *strings.Builder, t *table) {
	out.WriteByte('\n')
	start := out.Len()
	for i, row := range t.rows {
		line := "|"
		for _, cell := range row {
			if i == 0 {
				cell = acronyms.Replace(cell[:1] + strings.ToLower(cell[1:]))
			}
			line += " " + markdownText(cell) + " |"
		}
		if i > markdownRows || out.Len()-start+len(line) > markdownTableBytes {
			fmt.Fprintf(out, "\nAnd %d more; `-o table` lists all.\n", len(t.rows)-i)
			return
		}
		out.WriteString(line + "\n")
		if i == 0 {
			out.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
}

// inertText has no character that means anything within a line of Markdown.
var inertText = regexp.MustCompile(`^(?:[\pL\pN ,.;%+>"'()/-]|: )*$`)

// markdownText writes text that renders as itself. Backslashes would not stop a forge
// from making links, mentions and emoji, so anything doubtful goes into a code
// element, with its punctuation as character references.
func markdownText(text string) string {
	runes := []rune(printable(text))
	if len(runes) > markdownCellRunes {
		runes = append(runes[:markdownCellRunes], []rune("...")...)
	}
	text = string(runes)
	if inertText.MatchString(text) && !strings.Contains(strings.ToLower(text), "www.") {
		return text
	}
	var out strings.Builder
	for _, r := range runes {
		switch {
		case r == '@':
			out.WriteString("<span>&#64;</span>") // addresses are found after references are decoded
		case r > unicode.MaxASCII || unicode.IsLetter(r) || unicode.IsDigit(r) || r == ' ' || r == '-':
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, "&#%d;", r)
		}
	}
	return "<code>" + out.String() + "</code>"
}

func bandwidthText(n int64) string { return string(v1alpha1.NewBandwidth(n)) }

func totalText(t network.Total) string { return string(v1alpha1.NewTotalBandwidth(t.Big())) }

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
