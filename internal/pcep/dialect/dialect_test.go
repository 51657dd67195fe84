package dialect

import (
	"strings"
	"testing"
)

func TestOnlyANameThatWouldCorruptFRRGetsAZeroByte(t *testing.T) {
	for length := 25; length <= 63; length++ {
		name := strings.Repeat("x", length)
		want := name
		if length == 40 || length == 56 {
			want += "\x00"
		}
		if FRR.SymbolicName(name) != want || Basic.SymbolicName(name) != name || Standard.SymbolicName(name) != name {
			t.Errorf("a name of %d bytes becomes %q", length, FRR.SymbolicName(name))
		}
	}
}
