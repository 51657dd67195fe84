// Package textfile reads text as people's editors and shells save it: UTF-8,
// UTF-16 or UTF-32, with or without a byte-order mark, with any line ending.
// A code page is read only where an XML declaration or the user names it.
// What comes out is always valid UTF-8 with LF line ends. Records splits it
// into the rows of a table.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxSize is the most bytes that are read from one file.
const MaxSize = 256 << 20

// Stdin is the path that stands for standard input.
const Stdin = "-"

// File is decoded text and the name that messages call it by.
type File struct {
	Name string
	Text []byte
}

// Load reads the file at path, or stdin if the path is Stdin. Its errors begin
// with the file's name.
func Load(path string, stdin io.Reader) (File, error) { return LoadIn(CodePage{}, path, stdin) }

// LoadIn is Load for a file that, unless it is Unicode, is in the given code page.
func LoadIn(page CodePage, path string, stdin io.Reader) (File, error) {
	if path == Stdin {
		if stdin == nil {
			return File{}, errors.New("<stdin>: is not available")
		}
		return read(page, "<stdin>", stdin)
	}
	if path == "" {
		return File{}, errors.New("the name of a file is empty")
	}
	f, err := os.Open(path)
	if err != nil {
		return File{}, Named(path, err)
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err == nil && info.Size() > MaxSize {
		return File{}, tooLarge(path)
	}
	return read(page, path, f)
}

// Read decodes all of r.
func Read(name string, r io.Reader) (File, error) { return read(CodePage{}, name, r) }

func read(page CodePage, name string, r io.Reader) (File, error) {
	var all bytes.Buffer
	if file, isFile := r.(*os.File); isFile {
		if info, err := file.Stat(); err == nil {
			all.Grow(int(min(info.Size(), MaxSize)) + bytes.MinRead)
		}
	}
	if _, err := all.ReadFrom(io.LimitReader(r, MaxSize+1)); err != nil {
		return File{}, Named(name, err)
	}
	raw := all.Bytes()
	if len(raw) > MaxSize {
		return File{}, tooLarge(name)
	}
	if bytes.HasPrefix(raw, []byte("\x1f\x8b")) || bytes.HasPrefix(raw, []byte("PK\x03\x04")) {
		return File{}, fmt.Errorf("%s: is compressed, not text: unpack it first, or if it is a workbook, save the sheet as CSV", name)
	}
	if bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")) {
		return File{}, fmt.Errorf("%s: is an Office document, not text: save the sheet as CSV", name)
	}
	if bytes.HasPrefix(raw, []byte("%PDF-")) || bytes.HasPrefix(raw, []byte("\x89PNG")) || bytes.HasPrefix(raw, []byte("\xff\xd8\xff")) {
		return File{}, fmt.Errorf("%s: is a PDF or a picture, a format that is not read: export the data from the program that made it", name)
	}
	text, err := toUTF8(raw, page)
	text = plainLines(text)
	if err != nil {
		return File{}, fmt.Errorf("%s:%d: %w", name, 1+bytes.Count(text, []byte("\n")), err)
	}
	return File{name, text}, nil
}

// Named puts name before the cause of a file system error, without the system call.
func Named(name string, err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

func tooLarge(name string) error {
	return fmt.Errorf("%s: is larger than the limit of %d MiB: split it", name, MaxSize>>20)
}

// toUTF8 decodes raw. With an error it returns the text before the fault.
func toUTF8(raw []byte, page CodePage) ([]byte, error) {
	width, order := sniff(raw)
	if width == 1 {
		return page.decodeBytes(raw)
	}
	text := make([]byte, 0, len(raw)/width)
	for len(raw) >= width {
		r := rune(order.Uint16(raw))
		if width == 4 {
			r = rune(order.Uint32(raw))
		}
		raw = raw[width:]
		if width == 2 && utf16.IsSurrogate(r) && len(raw) >= 2 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(raw))); pair != utf8.RuneError {
				r, raw = pair, raw[2:]
			}
		}
		if r == 0 || !utf8.ValidRune(r) {
			return text, fmt.Errorf("is binary data or damaged UTF-%d, not text", 8*width)
		}
		text = utf8.AppendRune(text, r)
	}
	if len(raw) > 0 {
		return text, fmt.Errorf("ends in the middle of a UTF-%d character", 8*width)
	}
	return text, nil
}

// sniff finds the size of a code unit. Without a mark it goes by the zero bytes
// of the first character, which is ASCII in nearly every file that is read.
func sniff(raw []byte) (width int, order binary.ByteOrder) {
	orders := []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
	opens := func(unit uint32) bool { return unit == 0xfeff || unit > 0 && unit < 0x100 }
	for _, order := range orders {
		if len(raw) >= 4 && opens(order.Uint32(raw)) {
			return 4, order
		}
	}
	for _, order := range orders {
		if len(raw) >= 2 && opens(uint32(order.Uint16(raw))) {
			return 2, order
		}
	}
	return 1, nil
}

// checkUTF8 refuses a legacy code page: which one it is cannot be told from the
// bytes, and a wrong guess would change names silently.
func checkUTF8(raw []byte) ([]byte, error) {
	if at := bytes.IndexByte(raw, 0); at >= 0 {
		return raw[:at], errors.New("holds a NUL byte: it is binary data, or text in mixed encodings")
	}
	if utf8.Valid(raw) {
		return raw, nil
	}
	for at := 0; ; {
		r, size := utf8.DecodeRune(raw[at:])
		if r == utf8.RuneError && size == 1 {
			return raw[:at], fmt.Errorf("byte 0x%02X is not UTF-8: %w", raw[at], ErrCodePage)
		}
		at += size
	}
}

// plainLines makes every line end in LF. It drops a byte-order mark from the
// start of any line, where joining files with cat leaves them.
func plainLines(text []byte) []byte {
	text = bytes.TrimLeft(text, "\ufeff")
	for _, ending := range []string{"\r\r\n", "\r\n", "\r", "\n\ufeff"} {
		if bytes.Contains(text, []byte(ending)) {
			text = bytes.ReplaceAll(text, []byte(ending), []byte("\n"))
		}
	}
	return bytes.TrimSuffix(text, []byte("\x1a")) // the end-of-file mark of DOS
}
