package table

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// A separator is one of textfile.Separators, or one of these two, which are for columns that are lined up.
const (
	anySpace  = ' '
	wideSpace = '\u2003' // a tab or several spaces, so that a cell may hold single spaces
)

func isAligned(separator rune) bool { return separator == anySpace || separator == wideSpace }

// records splits text into rows. It goes on after an error.
func records(text []byte, separator rune) iter.Seq2[textfile.Record, error] {
	return func(yield func(textfile.Record, error) bool) {
		if isAligned(separator) {
			number := 0
			for line := range bytes.Lines(text) {
				number++
				line = bytes.TrimSpace(line)
				record := textfile.Record{Line: number, Cells: splitAligned(string(line), separator), Quoted: bytes.HasPrefix(line, []byte(`"`))}
				if !yield(record, nil) {
					return
				}
			}
			return
		}
		for all := textfile.NewRecords(text, separator); ; {
			record, err := all.Next()
			if errors.Is(err, io.EOF) || !yield(record, err) {
				return
			}
		}
	}
}

// splitAligned keeps a cell in quotes whole, and a unit in brackets with its title.
func splitAligned(line string, separator rune) (cells []string) {
	for line != "" {
		if inner, rest, closed := strings.Cut(line[1:], `"`); line[0] == '"' && closed && !strings.HasPrefix(rest, `"`) {
			cells, line = append(cells, inner), strings.TrimLeft(rest, " \t")
			continue
		}
		end := 1
		for end < len(line) && !endsCell(line[end:], separator) {
			end++
		}
		cell := line[:end]
		if len(cell) > 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cell = strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
		}
		cells, line = append(cells, cell), strings.TrimLeft(line[end:], " \t")
	}
	return cells
}

func endsCell(rest string, separator rune) bool {
	if rest[0] != ' ' || len(rest) == 1 {
		return rest[0] == '\t' || rest[0] == ' '
	}
	if separator == wideSpace {
		return rest[1] == ' ' || rest[1] == '\t'
	}
	return rest[1] != '(' && rest[1] != '['
}

// firstCells is the first row of text, or nil if that is empty or cannot be read.
func firstCells(text []byte, separator rune) []string {
	if len(text) == 0 || text[0] == '\n' {
		return nil
	}
	// The header of a matrix of the most nodes fits in this.
	for record, err := range records(text[:min(len(text), 1<<20)], separator) {
		if err == nil {
			return tidyAll(record.Cells)
		}
		break
	}
	return nil
}

func tidyAll(cells []string) []string {
	for i, cell := range cells {
		cells[i] = Tidy(cell)
	}
	return cells
}

// isRegular reports whether the separator gives each row as many cells as the header, which opens the text.
// The rows may all have one more if the header is indented, as a matrix with no corner is.
func isRegular(text []byte, separator rune) bool {
	header, width := len(firstCells(text, separator)), 0
	indented := isAligned(separator) && (text[0] == ' ' || text[0] == '\t')
	for record, err := range records(text, separator) {
		row := Row{Cells: record.Cells}
		if err != nil {
			return false
		}
		if record.Line == 1 || len(strings.Fields(strings.Join(row.Cells[:min(len(row.Cells), 50)], " "))) < 2 || record.IsRule() || strings.HasPrefix(row.Cell(0), "#") {
			continue
		}
		if width == 0 {
			width = len(row.Cells)
		}
		if len(row.Cells) != width || width != header && (!indented || width != header+1) {
			return false
		}
	}
	return true
}
