package textfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
)

// Separators are those that spreadsheets and databases put between cells.
const Separators = ",;\t|"

// Record is a row of a table.
type Record struct {
	Line   int // counted from 1
	Cells  []string
	Quoted bool // its first cell is in quotes
}

// Records reads CSV as people type it. It takes a quote within a plain cell, as in
// 19" rack, and spaces after a closing quote. It refuses a quote that is never
// closed, which would swallow the rows below.
type Records struct {
	text   []byte
	reader *csv.Reader
	cell   *regexp.Regexp // made at the first row that needs it
}

// NewRecords reads text whose cells are parted by separator.
func NewRecords(text []byte, separator rune) *Records {
	return &Records{text: text, reader: newCSV(text, separator)}
}

func newCSV(text []byte, separator rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

var errQuote = errors.New("a quote is not closed where its cell ends; within quotes, a quote is written twice")

// Next returns io.EOF at the end. Any other error is about the Line of the Record, and reading can go on.
func (r *Records) Next() (Record, error) {
	start := r.reader.InputOffset()
	cells, err := r.reader.Read()
	text := bytes.TrimLeft(r.text[start:r.reader.InputOffset()], "\n ")
	record := Record{Cells: cells, Quoted: bytes.HasPrefix(text, []byte(`"`))}
	var fault *csv.ParseError
	switch {
	case errors.As(err, &fault):
		record.Line = fault.StartLine
		if fault.Line > fault.StartLine {
			return record, errQuote
		}
		record.Cells, err = r.leniently(text)
		return record, err
	case err != nil:
		return record, io.EOF // nothing else befalls text in memory
	}
	record.Line, _ = r.reader.FieldPos(0)
	return record, nil
}

// leniently splits one line that the strict reader has refused.
func (r *Records) leniently(line []byte) (cells []string, err error) {
	if r.cell == nil {
		s := regexp.QuoteMeta(string(r.reader.Comma))
		r.cell = regexp.MustCompile(`\A *(?:"((?:[^"]|"")*)" *?|([^" ` + s + `][^` + s + `]*)?)(` + s + `|\z)`)
	}
	for line = bytes.TrimSuffix(line, []byte("\n")); ; {
		parts := r.cell.FindSubmatch(line)
		if parts == nil {
			return nil, errQuote
		}
		cells = append(cells, string(bytes.ReplaceAll(parts[1], []byte(`""`), []byte(`"`)))+string(parts[2]))
		line = line[len(parts[0]):]
		if len(parts[3]) == 0 {
			return cells, nil
		}
	}
}

var rule = regexp.MustCompile("^(?:```\\w*|[-=:+ ]*(?:--|==)[-=:+ ]*)$")

// IsRule reports a row that only draws a line, as Markdown and database shells do, or that fences a block of code.
func (r Record) IsRule() bool {
	drawn := false
	for _, cell := range r.Cells {
		if cell != "" && !rule.MatchString(cell) {
			return false
		}
		drawn = drawn || cell != ""
	}
	return drawn
}

var failedFormula = regexp.MustCompile(`^#(?:N/A|NV|[A-Z/0]+[!?]|#+)$`)

// IsFailedFormula reports what a spreadsheet shows in place of a value, such as #REF!. It is no comment.
func IsFailedFormula(cell string) bool { return failedFormula.MatchString(cell) }
