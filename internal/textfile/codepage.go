package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// ErrCodePage is the cause when a file's encoding cannot be told, so that a
// command which takes a CodePage can say how to name one.
var ErrCodePage = errors.New("save the file as UTF-8 or UTF-16")

// CodePage is an encoding that a user named. The zero value is none.
type CodePage struct {
	name     string
	encoding encoding.Encoding // nil for Unicode, whose forms are told apart by their bytes
}

// ParseCodePage takes the names that IANA or web browsers know.
func ParseCodePage(name string) (CodePage, error) {
	if lower := strings.ToLower(name); lower != "utf-7" && strings.HasPrefix(lower, "utf") {
		return CodePage{name: name}, nil
	}
	// Browsers read ISO-8859-1 as windows-1252, which is what such files tend to be.
	found, err := htmlindex.Get(name)
	if err != nil {
		found, err = ianaindex.IANA.Encoding(name)
	}
	if err != nil || found == nil || found == encoding.Replacement {
		return CodePage{}, errors.New("is not a known encoding, such as windows-1252, ISO-8859-2, macintosh or Shift_JIS")
	}
	return CodePage{name, found}, nil
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']`)

// decodeBytes decodes text whose code units are bytes. A byte-order mark comes
// first, then the user's code page, then the one that an XML file declares.
func (given CodePage) decodeBytes(raw []byte) ([]byte, error) {
	if bytes.HasPrefix(raw, []byte("\ufeff")) || bytes.IndexByte(raw, 0) >= 0 {
		return checkUTF8(raw)
	}
	page := given
	declared := xmlDeclaration.FindSubmatch(raw[:min(len(raw), 256)])
	if declared != nil && given.name == "" {
		var err error
		page, err = ParseCodePage(string(declared[1]))
		if err != nil {
			return nil, fmt.Errorf("the declared encoding %q %w", declared[1], err)
		}
	}
	if page.encoding == nil {
		return checkUTF8(raw)
	}
	// Text in a code page is hardly ever valid UTF-8 by chance.
	if utf8.Valid(raw) && utf8.RuneCount(raw) < len(raw) {
		if declared == nil {
			return raw, nil // the code page was named for another file
		}
		if given.name == "" {
			return nil, fmt.Errorf("declares the encoding %s, but looks like UTF-8: correct the declaration and %w", page.name, ErrCodePage)
		}
	}
	text, err := page.encoding.NewDecoder().Bytes(raw)
	if at := bytes.IndexRune(text, utf8.RuneError); at >= 0 {
		return text[:at], fmt.Errorf("holds a byte that is not %s: %w", page.name, ErrCodePage)
	}
	return text, err
}
