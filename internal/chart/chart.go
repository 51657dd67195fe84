// Package chart draws line charts as SVG.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is some series on shared axes. Its texts may hold any printable character.
type Chart struct {
	Title, X, Y string
	Series      []Series
}

// Series is one line.
type Series struct {
	Name   string
	Points []Point
	// Reference draws a plain grey line: a bound, not a measurement.
	Reference bool
}

// Point is a value, with an error bar of Margin each way.
type Point struct{ X, Y, Margin float64 }

// Add appends a point to the named series, which it starts if need be.
func (c *Chart) Add(name string, p Point) *Series {
	i := 0
	for i < len(c.Series) && c.Series[i].Name != name {
		i++
	}
	if i == len(c.Series) {
		c.Series = append(c.Series, Series{Name: name})
	}
	c.Series[i].Points = append(c.Series[i].Points, p)
	return &c.Series[i]
}

// palette is Okabe and Ito's, which the colour-blind can tell apart, less its yellow.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

const (
	plotWidth, height = 480, 300
	mostMarkers       = 16
)

// SVG draws the chart, with its legend beside the plot so that it hides no line.
func (c *Chart) SVG() ([]byte, error) {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.Title, c.X, c.Y
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font,
		&p.X.Tick.Label.Font, &p.Y.Tick.Label.Font, &legend.TextStyle.Font,
	} {
		f.Variant, f.Size = "Sans", 10
	}
	p.Title.TextStyle.Font.Size, p.Title.Padding = 12, 8
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	p.Add(grid)
	legend.Top, legend.Left, legend.Padding = true, true, 3
	var legendWidth vg.Length
	for i, s := range c.Series {
		thumbnails, err := s.draw(p, i)
		if err != nil {
			return nil, fmt.Errorf("drawing %q: %w", s.Name, err)
		}
		legend.Add(s.Name, thumbnails...)
		legendWidth = max(legendWidth, legend.TextStyle.Width(s.Name)+50)
	}
	p.Y.Min = min(p.Y.Min, 0)
	p.Y.Max += (p.Y.Max - p.Y.Min) / 25

	svg := vgsvg.New(plotWidth+legendWidth, max(height, vg.Length(50+15*len(c.Series))))
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	p.Draw(draw.Crop(page, 6, -legendWidth, 6, -6))
	legend.Draw(draw.Crop(page, plotWidth+12, 0, 0, -30))
	var out bytes.Buffer
	_, err := svg.WriteTo(&out)
	return out.Bytes(), err
}

func (s Series) draw(p *plot.Plot, index int) ([]plot.Thumbnailer, error) {
	var all, uncertain struct {
		plotter.XYs
		plotter.YErrors
	}
	for _, point := range s.Points {
		xy := plotter.XY{X: point.X, Y: point.Y}
		all.XYs = append(all.XYs, xy)
		if point.Margin > 0 {
			uncertain.XYs = append(uncertain.XYs, xy)
			uncertain.YErrors = append(uncertain.YErrors, struct{ Low, High float64 }{point.Margin, point.Margin})
		}
	}
	line, markers, err := plotter.NewLinePoints(all.XYs)
	if err != nil {
		return nil, err
	}
	line.Width, line.Color, line.Dashes = 1.4, palette[index%len(palette)], plotutil.Dashes(index/len(palette))
	if s.Reference {
		line.Color, line.Dashes = color.Gray{Y: 110}, []vg.Length{4, 3}
	}
	p.Add(line)
	if len(uncertain.XYs) > 0 {
		bars, err := plotter.NewYErrorBars(uncertain)
		if err != nil {
			return nil, err
		}
		bars.Color, bars.Width = line.Color, 0.7
		p.Add(bars)
	}
	if s.Reference || len(s.Points) > mostMarkers {
		return []plot.Thumbnailer{line}, nil
	}
	markers.Color, markers.Shape, markers.Radius = line.Color, plotutil.Shape(index), 3
	p.Add(markers)
	return []plot.Thumbnailer{line, markers}, nil
}

// roundTicks marks up to nine multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick {
	power := math.Floor(math.Log10((high - low) / 8))
	step := math.Pow(10, power)
	for _, digit := range []float64{1, 2, 5, 10} {
		if digit*step >= (high-low)/8 {
			step *= digit
			break
		}
	}
	var ticks []plot.Tick
	for n := math.Ceil(low/step - 1e-9); n <= high/step+1e-9 && len(ticks) < 10; n++ {
		value, _ := strconv.ParseFloat(strconv.FormatFloat(n*step, 'g', 12, 64), 64) // 0.3, not 0.30000000000000004
		if value == 0 {
			value = 0 // not -0
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', -1, 64)})
	}
	return ticks
}
