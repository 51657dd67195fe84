package cli

import (
	"encoding/json"
	"io"
)

// writeIndented writes what a json.Encoder does with an indent of two spaces. That
// parses its own output again, which takes longer than a solve whose answer it is.
func writeIndented(w io.Writer, value any) error {
	return json.NewEncoder(indenter{w}).Encode(value)
}

// indenter lays JSON out. Each write must be whole values, well formed and with no spaces between their parts.
type indenter struct{ io.Writer }

func (w indenter) Write(compact []byte) (n int, err error) {
	const flushAt = 60 << 10
	out := make([]byte, 0, 64<<10)
	lineBreak := []byte{'\n'} // with the present indent
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; c {
		case '"':
			end := endOfString(compact, i)
			out, i = append(out, compact[i:end+1]...), end
		case ':':
			out = append(out, ':', ' ')
		case ',':
			out = append(append(out, c), lineBreak...)
		case '{', '[':
			if next := compact[i+1]; next == '}' || next == ']' {
				out, i = append(out, c, next), i+1
				break
			}
			lineBreak = append(lineBreak, ' ', ' ')
			out = append(append(out, c), lineBreak...)
		case '}', ']':
			lineBreak = lineBreak[:len(lineBreak)-2]
			out = append(append(out, lineBreak...), c)
		default:
			out = append(out, c)
		}
		if len(out) > flushAt || i == len(compact)-1 {
			if _, err := w.Writer.Write(out); err != nil {
				return n, err
			}
			out, n = out[:0], i+1
		}
	}
	return n, nil
}

// endOfString finds the quote that closes the one at start.
func endOfString(text []byte, start int) int {
	i := start + 1
	for ; text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i
}
