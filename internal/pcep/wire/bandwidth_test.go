package wire

import (
	"math"
	"testing"
)

func TestARoundBandwidthSurvivesTheWire(t *testing.T) {
	for _, bits := range []int64{0, 1, 9, 64e3, 1544e3, 9e9, 99e9, 123456e6, 1e15} {
		if got := BitsPerSecond(BytesPerSecond(bits)); got != bits {
			t.Errorf("%d came back as %d", bits, got)
		}
	}
	for _, bytes := range []float64{-1, math.NaN(), math.Inf(1), math.MaxFloat32} {
		if got := BitsPerSecond(float32(bytes)); got != 0 {
			t.Errorf("%v came back as %d", bytes, got)
		}
	}
}
