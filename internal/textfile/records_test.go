package textfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

func allRecords(text string, separator rune) (rows []string) {
	for records := NewRecords([]byte(text), separator); ; {
		switch record, err := records.Next(); {
		case errors.Is(err, io.EOF):
			return rows
		case err != nil:
			rows = append(rows, fmt.Sprint(record.Line, " refused"))
		case !record.IsRule():
			rows = append(rows, fmt.Sprintf("%d%q%t", record.Line, record.Cells, record.Quoted))
		}
	}
}

func TestRecordsForgiveOnlyQuotesThatLeaveNoDoubt(t *testing.T) {
	for text, want := range map[string]string{
		"a;\"b\nc\"\n\n\"d\";":       `1["a" "b\nc"]false 4["d" ""]true`,
		"19\" rack;\"a;\"\"b\" ;\nc": `1["19\" rack" "a;\"b" ""]false 2["c"]false`,
		"\"a\"b;c\nd":                `1 refused 2["d"]false`,
		"a\n\"b;c\nd\n":              `1["a"]false 2 refused`,
		"---;:--:\n```csv\n-;-":      `3["-" "-"]false`,
	} {
		if got := strings.Join(allRecords(text, ';'), " "); got != want {
			t.Errorf("%q\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func FuzzRecords(f *testing.F) {
	f.Add("a\"b,\"c\" ;d\t\"e|f\n\"g")
	f.Fuzz(func(t *testing.T, text string) {
		for _, separator := range Separators + " " {
			if rows := allRecords(text, separator); len(rows) > 1+strings.Count(text, "\n") {
				t.Errorf("more rows than lines: %q", rows)
			}
		}
	})
}

func TestWhatIsNoTextIsNamed(t *testing.T) {
	if _, err := Read("old.xls", strings.NewReader("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00")); err == nil || !strings.Contains(err.Error(), "save the sheet as CSV") {
		t.Errorf("got %v", err)
	}
	if _, err := Load("", nil); err == nil || !strings.Contains(err.Error(), "name of a file is empty") {
		t.Errorf("got %v", err)
	}
}
