package wire

import "math"

// BytesPerSecond converts bit/s to the wire's form, which keeps 24 significant bits.
func BytesPerSecond(bits int64) float32 { return float32(float64(bits) / 8) }

// BitsPerSecond returns the roundest bandwidth that has this form on the wire, so
// that 9G comes back as 9G. It returns 0 for what is no bandwidth, such as NaN.
func BitsPerSecond(bytes float32) int64 {
	const most = 1e18
	bits := float64(bytes) * 8
	if math.IsNaN(bits) || bits < 0 || bits > most {
		return 0
	}
	for unit := int64(most); unit > 1; unit /= 10 {
		if round := int64(math.Round(bits/float64(unit))) * unit; BytesPerSecond(round) == bytes {
			return round
		}
	}
	return int64(math.Round(bits))
}
