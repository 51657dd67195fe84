package textfile

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	const want = "name: São Paulo 東京 🌍\nnext: 1\n"
	encodings := map[string]func(string) []byte{"UTF-8": func(s string) []byte { return []byte(s) }}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		encodings["UTF-16 "+order.String()] = func(s string) (raw []byte) {
			for _, unit := range utf16.Encode([]rune(s)) {
				raw = order.AppendUint16(raw, unit)
			}
			return raw
		}
		encodings["UTF-32 "+order.String()] = func(s string) (raw []byte) {
			for _, r := range s {
				raw = order.AppendUint32(raw, uint32(r))
			}
			return raw
		}
	}
	for name, encode := range encodings {
		for _, mark := range []string{"", "\ufeff"} {
			for _, ending := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
				got, err := Read("f", strings.NewReader(string(encode(mark+strings.ReplaceAll(want, "\n", ending)))))
				if err != nil || string(got.Text) != want {
					t.Errorf("%s, mark %q, ending %q: got %q, %v", name, mark, ending, got.Text, err)
				}
			}
		}
	}
}

func TestWhatIsNotTextIsRefused(t *testing.T) {
	for raw, want := range map[string]string{
		"a\r\nS\xe3o":                 "f:2: byte 0xE3 is not UTF-8",
		"ab\n\x00":                    "f:2: holds a NUL byte",
		"\xff\xfea\x00b":              "f:1: ends in the middle",
		"\xff\xfe\n\x00\x00\xd8a\x00": "f:2: is binary data or damaged UTF-16",
		"\x1f\x8b\x08":                "f: is compressed",
	} {
		if _, err := Read("f", strings.NewReader(raw)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", raw, err, want)
		}
	}
}

func TestOversizedFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sparse.yaml")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, MaxSize+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path, nil); err == nil || !strings.Contains(err.Error(), "limit of 256 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestANamedCodePage(t *testing.T) {
	for _, c := range []struct{ page, raw, want string }{
		{"windows-1252", "S\xe3o \x80", "São €"},
		{"cp850", "S\xc6o", "São"},
		{"Shift_JIS", "\x93\x8c\x8b\x9e", "東京"},
		{"windows-1252", "São", "São"},
		{"windows-1252", "\xff\xfeS\x00\xe3\x00", "Sã"},
		{"utf-8", `<?xml version="1.0" encoding="latin1"?>ã`, `<?xml version="1.0" encoding="latin1"?>ã`},
	} {
		page, err := ParseCodePage(c.page)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := LoadIn(page, Stdin, strings.NewReader(c.raw)); err != nil || string(got.Text) != c.want {
			t.Errorf("%q in %s: got %q, %v", c.raw, c.page, got.Text, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00\r\x00", "<?xml version='1.0' encoding='latin1'?>\xe3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		got, err := Read("f", strings.NewReader(raw))
		if err == nil && (!utf8.Valid(got.Text) || strings.ContainsAny(string(got.Text), "\r\x00")) {
			t.Errorf("got %q", got.Text)
		}
	})
}
