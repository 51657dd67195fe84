package table

import (
	"errors"
	"fmt"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
)

// Axis is the rows or the columns of a matrix. The zero value leaves that to the matrix's headings.
type Axis string

// The axes of a matrix.
const (
	Rows    Axis = "rows"
	Columns Axis = "columns"
)

// ParseAxis reads the name of an axis, or none.
func ParseAxis(text string) (Axis, error) {
	if axis := Axis(strings.ToLower(text)); axis == "" || axis == Rows || axis == Columns {
		return axis, nil
	}
	return "", errors.New("must be rows or columns")
}

const endWords = `(from|source|src|origin|ingress|sender|to|target|dst|dest|destination|egress|receiver)(?:e?s)?`

var (
	endWord     = lazyregexp.New(`(?i)(?:^|[^\pL])` + endWords + `(?:$|[^\pL])`)
	pointsRight = lazyregexp.New(`→|->|⇒|►|>`)
	// "Rows are destinations", "columns: source", and the other way round, "sources in columns".
	axisThenEnd = lazyregexp.New(`(?i)\b(row|col)(?:umn)?s?(?: ?[:=] ?| (?:are|is|show|hold|give) (?:the |an? )?)` + endWords + `\b`)
	endThenAxis = lazyregexp.New(`(?i)\b` + endWords + `(?: nodes?| routers?)?(?: ?[:=(] ?| (?:are |is )?(?:in|as|on|by|across|along|down) (?:the )?)(row|col|top|left|side)(?:umn)?s?\b`)
)

// endOf is From or To for a heading such as "Source", "Destination router" or "To →", and else the zero Field.
func endOf(heading string) Field {
	heading, _, _ = strings.Cut(heading, "(")
	word := Squash(heading)
	for _, form := range []string{word, strings.TrimSuffix(word, "s"), strings.TrimSuffix(word, "es")} {
		if m := endTitles[form]; !m.IsGuess() && len(form) > 1 {
			return m.Field
		}
	}
	return map[string]Field{"sender": From, "receiver": To}[strings.TrimSuffix(word, "s")]
}

// clues are the headings that put the sources on each axis.
type clues map[Axis]string

// add records a heading which says that an axis holds one of the ends.
func (c clues) add(axis Axis, end Field, heading string) {
	switch end {
	case From:
		c[axis] = heading
	case To:
		c[map[Axis]Axis{Rows: Columns, Columns: Rows}[axis]] = heading
	}
}

// orient settles which way a matrix runs. Its rows are sources unless a heading says otherwise.
func (r *Reader) orient(m *Matrix, sources Axis) error {
	if sources != "" {
		m.transposed = sources == Columns
		return nil
	}
	found := r.headings(m)
	corner := m.Header.Cell(m.labels)
	switch first, second := endsIn(corner); {
	case second != Field{} && pointsRight.MatchString(strings.SplitN(corner, "↓", 2)[0]) && strings.Contains(corner, "↓"):
		found.add(Columns, first, corner)
	case second != Field{}:
		found.add(Rows, first, corner)
	case len(found) > 0: // one word in the corner can be about either axis
	case pointsRight.MatchString(corner):
		found.add(Columns, first, corner)
	case first == To && strings.HasPrefix(strings.ToLower(corner)+" ", "to "):
		r.Warnings.Add(m.Header.At, fmt.Sprintf("read each row as an ingress, although the corner says %.60q; --sources columns will transpose the matrix", corner))
	default:
		found.add(Rows, first, corner)
	}
	if len(found) == 2 {
		return m.Header.At.Errorf("the headings %.60q and %.60q disagree on which way the matrix runs: give --sources rows or --sources columns", found[Rows], found[Columns])
	}
	m.transposed = found[Columns] != ""
	if m.transposed {
		r.Warnings.Add(m.Header.At, fmt.Sprintf("read each column as an ingress, because of the heading %.60q; --sources rows will transpose the matrix back", found[Columns]))
	}
	return nil
}

// endsIn finds the ends that a corner such as "from\to" names, in their order.
func endsIn(corner string) (first, second Field) {
	at := endWord.FindStringSubmatchIndex(corner)
	if at == nil {
		return first, second
	}
	first = endOf(corner[at[2]:at[3]])
	if next := endWord.FindStringSubmatch(corner[at[3]:]); next != nil && endOf(next[1]) != first {
		second = endOf(next[1])
	}
	return first, second
}

// headings looks over the columns, beside the rows, and in the title.
func (r *Reader) headings(m *Matrix) clues {
	found := clues{}
	if n := len(m.above); n > 0 && !m.aligned && !strings.HasSuffix(m.above[n-1].Cell(0), ":") {
		for i, cell := range m.above[n-1].Cells {
			if i > m.labels {
				found.add(Columns, endOf(cell), cell)
			}
		}
	}
	for _, row := range m.Rows {
		// pandas names the rows in a row of its own, which has no values.
		last := m.labels
		if row.filled() > 1 {
			last--
		}
		for _, cell := range row.Cells[:min(last+1, len(row.Cells))] {
			if !r.isNode(cell) {
				found.add(Rows, endOf(cell), cell)
			}
		}
	}
	axes := map[string]Axis{"row": Rows, "left": Rows, "side": Rows, "col": Columns, "top": Columns}
	title := strings.NewReplacer(",", " , ", "\t", " ", `"`, "").Replace(m.Title)
	for _, s := range axisThenEnd.FindAllStringSubmatch(title, -1) {
		found.add(axes[strings.ToLower(s[1])], endOf(s[2]), s[0])
	}
	for _, s := range endThenAxis.FindAllStringSubmatch(title, -1) {
		found.add(axes[strings.ToLower(s[2])], endOf(s[1]), s[0])
	}
	return found
}
