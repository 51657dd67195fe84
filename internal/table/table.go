// Package table reads tables as people, spreadsheets and inventories save them.
// Links, demands, matrices and traces are all read through it, so they share
// their numbers, names, units and skipped rows.
//
// Reader.Find locates the tables of a file. Reader.List reads one that has a row
// for each pair of nodes, and Reader.Matrix one that has a row and a column for
// each node. A Column turns the text of cells into values. Whatever is passed
// over is named in the Reader's warnings.
package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// Reader holds what the user has said about the tables of one command, and gathers the warnings.
type Reader struct {
	Decimal  byte     // '.' or ','; found from the numbers if zero
	Choices  []Choice // for titles that are not known, or that mislead; nil if the command takes none
	MaxCells int      // in one file; no limit if zero
	// IsNode reports the name of a node. It is nil while the nodes are not known.
	IsNode   func(name string) bool
	Warnings textfile.Warnings

	met map[Choice]bool
}

func (r *Reader) isNode(name string) bool { return r.IsNode != nil && r.IsNode(name) }

// Table is a header and the rows under it, without empty rows, comments and notes.
type Table struct {
	Title  string // the text above the header
	Header Row
	Rows   []Row

	above []Row // the title, split into cells
	// aligned is set if spaces part the cells, so that an empty cell leaves no trace.
	aligned bool
}

// Row is a line of a table. Its cells have been through Tidy.
type Row struct {
	At    textfile.Position
	Cells []string

	quoted   bool // its first cell is in quotes
	afterGap bool // an empty row stands above it
}

// Cell is empty beyond either end of the row.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// First is the first cell that is not empty.
func (r Row) First() string {
	return r.Cell(slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" }))
}

func (r Row) filled() (n int) {
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// hasFigures reports a cell that begins as a number or a date does.
func (r Row) hasFigures() bool { return slices.ContainsFunc(r.Cells, isFigure) }

func isFigure(cell string) bool {
	cell = strings.TrimLeft(cell, "+-.")
	return cell != "" && isDigit(cell[0])
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// Skip warns of a table that is not read.
func (r *Reader) Skip(t *Table) {
	titles := slices.DeleteFunc(slices.Clone(t.Header.Cells), func(cell string) bool { return cell == "" })
	r.Warnings.Add(t.Header.At, fmt.Sprintf("skipped another table in the file, which begins %.60q", strings.Join(titles, ", ")))
}

// checkWidth catches a value that was split at its own comma.
func (t *Table) checkWidth(r Row) error {
	width := len(t.Header.Cells)
	for width > 0 && t.Header.Cells[width-1] == "" {
		width--
	}
	if extra := (Row{Cells: r.Cells[min(width, len(r.Cells)):]}).First(); extra != "" {
		return r.At.Errorf("%.60q stands beyond the last column of the header: give its column a title, or put quotes around a value that holds the separator", extra)
	}
	return nil
}
