package textfile

import "fmt"

// Position is a line of a file, counted from 1.
type Position struct {
	File string
	Line int
}

// At is the position of one of the file's lines.
func (f File) At(line int) Position { return Position{f.Name, line} }

func (p Position) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Errorf makes an error that begins with the position.
func (p Position) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// Warnings gathers one warning for all the lines that deserve the same text. The zero value is empty.
type Warnings struct {
	inOrder []*warning
	byText  map[string]*warning
}

type warning struct {
	text  string
	first Position
	count int
}

// Add records that a line deserves a warning.
func (w *Warnings) Add(at Position, text string) {
	if w.byText == nil {
		w.byText = map[string]*warning{}
	}
	if w.byText[text] == nil {
		w.byText[text] = &warning{text: text, first: at}
		w.inOrder = append(w.inOrder, w.byText[text])
	}
	w.byText[text].count++
}

// List gives each warning with its first line and the number of further ones.
func (w *Warnings) List() (list []string) {
	for _, one := range w.inOrder {
		text := fmt.Sprintf("%s: %s", one.first, one.text)
		if one.count > 1 {
			text += fmt.Sprintf(" (and %d more like it)", one.count-1)
		}
		list = append(list, text)
	}
	return list
}
