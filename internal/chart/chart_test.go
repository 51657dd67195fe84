package chart

import (
	"encoding/xml"
	"slices"
	"testing"
)

func TestNamesStayTextEvenOnAFlatChart(t *testing.T) {
	const name = `</text><script>a & "b"</script>`
	var c Chart
	c.Add(name, Point{X: 1})
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	var page struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg, &page); err != nil || !slices.Contains(page.Texts, name) {
		t.Errorf("got %q and %v", page.Texts, err)
	}
}

func TestTicksAreRound(t *testing.T) {
	var labels []string
	for _, tick := range roundTicks(-0.01, 0.72) {
		labels = append(labels, tick.Label)
	}
	if want := []string{"0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7"}; !slices.Equal(labels, want) {
		t.Errorf("got %v", labels)
	}
}
