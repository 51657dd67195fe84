package v1alpha1

import (
	"encoding/json"
	"errors"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Bandwidth is an integer of bit/s, or a number with a unit: 10G, 2.5G, 100m
// (mega, as on a router), 10Gbps, 10 Gb/s, 10Gbit/s, 1Gi. The limit is 1P.
// ---
// It keeps the text and is parsed object by object, so that one bad stored
// value cannot break the decoding of a whole list.
//
// The pattern decides which texts are valid. It cannot be a CEL rule: before
// Kubernetes 1.34, the cost estimate ignores the maxLength of an int-or-string,
// so a regular expression on every link exceeds the budget. The last two rules
// refuse nothing more. They add plain messages for the common mistakes, with
// operations whose estimated cost does not depend on the length of the text.
// That is also why types are tested with "in": "==" is priced by that length.
//
// +kubebuilder:validation:Type=""
// +kubebuilder:validation:XIntOrString
// +kubebuilder:validation:MaxLength=32
// +kubebuilder:validation:Pattern=`^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$`
// +kubebuilder:validation:XValidation:rule="type(self) in [string] || (self >= 0 && self <= 1000000000000000)",message="must be from 0 to 1P (1000000000000000 bit/s)"
// +kubebuilder:validation:XValidation:rule="type(self) in [int] || (self >= '0' && self < ':')",message="must be bit/s, not negative, written as 10G, 2.5G, 100M or 10Gbps"
// +kubebuilder:validation:XValidation:rule="type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps') || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte') || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))",message="is in bytes, but bandwidth is in bits a second: multiply by 8 and write it as 10G or 10Gbps"
type Bandwidth string

const (
	maxBitsPerSecond = 1e15
	maxQuantityText  = 32
	prefixes         = "kMGTP"
)

var (
	bitRate  = regexp.MustCompile(`^([0-9]+(?:\.[0-9]+)?) ?(?:([kmgtpKMGTP])(i?))?(?:bps|b/s|b|[bB]it(?:/s)?)?$`)
	byteRate = regexp.MustCompile(`(B|Bps|BPS|B/s|ytes?(/s)?)$`)
)

// BitsPerSecond parses the bandwidth.
func (b Bandwidth) BitsPerSecond() (int64, error) {
	if len(b) > maxQuantityText {
		return 0, errors.New("must be at most 32 characters")
	}
	number, unit := cutNumber(string(b))
	if places, usual := decimalPlaces[unit]; usual {
		if value, ok := shifted(number, places); ok && value <= maxBitsPerSecond {
			return value, nil
		}
	}
	return b.parseAny()
}

// decimalPlaces holds the units that NewBandwidth writes.
var decimalPlaces = map[string]int{"": 0, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15}

// cutNumber cuts text after the digits and points that it begins with.
func cutNumber(text string) (number, rest string) {
	end := 0
	for end < len(text) && (text[end] >= '0' && text[end] <= '9' || text[end] == '.') {
		end++
	}
	return text[:end], text[end:]
}

// shifted moves the point of a decimal number to the right. It is the short way for usual
// values, and reports false unless the number is well formed and the result small and whole.
func shifted(number string, places int) (value int64, ok bool) {
	const maxDigits = 18
	integer, fraction, hasPoint := strings.Cut(number, ".")
	if integer == "" || hasPoint && fraction == "" || strings.Contains(fraction, ".") || len(fraction) > places || len(integer)+places > maxDigits {
		return 0, false
	}
	for i := range len(number) {
		if number[i] != '.' {
			value = 10*value + int64(number[i]-'0')
		}
	}
	for range places - len(fraction) {
		value *= 10
	}
	return value, true
}

// parseAny knows every spelling, and words the errors.
func (b Bandwidth) parseAny() (int64, error) {
	parts := bitRate.FindStringSubmatch(string(b))
	switch {
	case parts == nil && byteRate.MatchString(string(b)):
		return 0, errors.New("is in bytes, but bandwidth is in bits a second: multiply by 8 and write it as 10G or 10Gbps")
	case parts == nil:
		return 0, errors.New("must be bit/s, not negative, written as 10G, 2.5G, 100M or 10Gbps")
	}
	base, unit := int64(1000), int64(1)
	if parts[3] != "" {
		base = 1024
	}
	if parts[2] != "" {
		for range strings.Index(strings.ToLower(prefixes), strings.ToLower(parts[2])) + 1 {
			unit *= base
		}
	}
	value, whole := scaled(parts[1], unit)
	switch {
	case value.Cmp(big.NewInt(maxBitsPerSecond)) > 0:
		return 0, errors.New("must be at most 1P (1000000000000000 bit/s)")
	case !whole:
		return 0, errors.New("must come to a whole number of bit/s")
	}
	return value.Int64(), nil
}

// scaled multiplies a decimal number by unit, and says whether that is exact.
func scaled(decimal string, unit int64) (value *big.Int, whole bool) {
	integer, fraction, _ := strings.Cut(decimal, ".")
	value, _ = new(big.Int).SetString(integer+fraction, 10)
	divisor := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(len(fraction))), nil)
	value, rest := value.QuoRem(value.Mul(value, big.NewInt(unit)), divisor, new(big.Int))
	return value, rest.Sign() == 0
}

// NewBandwidth writes bit/s exactly, in the largest decimal unit that fits.
func NewBandwidth(bitsPerSecond int64) Bandwidth {
	return withPrefix(strconv.FormatInt(bitsPerSecond, 10))
}

// NewTotalBandwidth is NewBandwidth for a sum, which may exceed 1P.
func NewTotalBandwidth(bitsPerSecond *big.Int) Bandwidth {
	return withPrefix(bitsPerSecond.String())
}

func withPrefix(digits string) Bandwidth {
	power := min((len(digits)-1)/3, len(prefixes))
	if power == 0 || digits[0] == '-' {
		return Bandwidth(digits)
	}
	return Bandwidth(pointed(digits, 3*power) + prefixes[power-1:power])
}

// pointed moves the decimal point left by fewer places than there are digits.
func pointed(digits string, places int) string {
	at := len(digits) - places
	return strings.TrimSuffix(digits[:at]+"."+strings.TrimRight(digits[at:], "0"), ".")
}

// MarshalJSON writes a plain integer as a number and anything else as a string.
func (b Bandwidth) MarshalJSON() ([]byte, error) {
	if _, unit := cutNumber(string(b)); decimalPlaces[unit] > 0 {
		return []byte(`"` + b + `"`), nil
	}
	if n, err := strconv.ParseInt(string(b), 10, 64); err == nil && strconv.FormatInt(n, 10) == string(b) {
		return []byte(b), nil
	}
	return json.Marshal(string(b))
}

// UnmarshalJSON keeps the text of any JSON value, and never fails.
func (b *Bandwidth) UnmarshalJSON(data []byte) error {
	*b = Bandwidth(textOf(data))
	return nil
}

func textOf(data []byte) string {
	if len(data) >= 2 && data[0] == '"' && data[len(data)-1] == '"' && !slices.ContainsFunc(data[1:len(data)-1], needsDecoding) {
		return string(data[1 : len(data)-1])
	}
	var text string
	if json.Unmarshal(data, &text) != nil {
		return string(data)
	}
	return text
}

func needsDecoding(c byte) bool { return c < ' ' || c > '~' || c == '"' || c == '\\' }
