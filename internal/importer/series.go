package importer

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"path/filepath"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// maxSamples bounds the classes times the times of a series.
const maxSamples = 64 << 20

// Series is traffic matrices over time.
type Series struct {
	*measure.Samples[measure.Class]
	// Undated, unless nil, is why the samples have no real times. They are then in
	// the order of their numbers or of the files, and five minutes apart.
	Undated  error
	Warnings []string
}

// seriesReader gathers the demands of many files by class and time.
type seriesReader struct {
	*reader
	moments []moment
	places  map[string]int          // in moments, by text
	rates   map[sampleKey][]float64 // by class, and then by place in moments
}

// ReadSeries reads demands in any format that Import does, and wide tables. A file may hold many
// times, or be the matrix of one. If nodes is nil, they are whichever the files name.
func ReadSeries(files iter.Seq2[textfile.File, error], nodes []v1alpha1.Node, options Options) (*Series, error) {
	s := &seriesReader{places: map[string]int{}, rates: map[sampleKey][]float64{}, reader: &reader{Options: options, anyNode: nodes == nil}}
	s.tables = table.Reader{Decimal: options.Decimal, Choices: append([]table.Choice{}, options.Columns...), MaxCells: maxCells}
	s.tables.IsNode = func(name string) bool { return s.names().Has(name) }
	for _, n := range nodes {
		s.nodes = append(s.nodes, node{id: cmp.Or(n.RouterID, n.Name), label: n.Name})
	}
	for file, err := range files {
		if err != nil {
			return nil, err
		}
		if err := s.addFile(file); err != nil {
			return nil, err
		}
	}
	if unmet := s.tables.Unmet(); len(unmet) > 0 {
		return nil, fmt.Errorf("--column %s: no table has a column %.60q", unmet[0].Field.Name, unmet[0].Title)
	}
	if len(s.rates) == 0 {
		return nil, errors.New("the files hold no traffic between two nodes")
	}
	return s.series(), nil
}

func (s *seriesReader) addFile(file textfile.File) error {
	s.demands, s.sndlib = nil, nil
	format, err := formatOf(file)
	switch {
	case err != nil:
	case isTable(file):
		err = s.csvSeries(file)
	default:
		err = format.demands(s.reader, file)
	}
	switch {
	case s.sndlib != nil && len(s.sndlib.demands) == 0:
		s.warn(file.At(1), "skipped a matrix that has no demands") // SNDlib's series have such gaps
		return nil
	case err != nil:
		return err
	case len(s.demands) == 0:
		return fmt.Errorf("%s: holds no demands", file.Name)
	}
	whole := moment{at: file.At(1), text: dateIn(filepath.Base(file.Name))}
	if s.sndlib != nil {
		whole.text, whole.complete = cmp.Or(dateIn(s.sndlib.time), whole.text), true
	}
	whole.text = cmp.Or(whole.text, file.Name)
	for _, d := range s.demands {
		when := whole
		if d.sample != "" {
			when = moment{at: d.at, text: d.sample}
		}
		if err := s.addSample(d, when); err != nil {
			return err
		}
	}
	return nil
}

// isTable reports a file that only the last of the formats recognises.
func isTable(file textfile.File) bool {
	return !slices.ContainsFunc(formats[:len(formats)-1], func(f format) bool { return f.recognises(file.Text) })
}

// csvSeries reads lists, matrices or wide tables.
func (s *seriesReader) csvSeries(file textfile.File) error {
	matrixNodes := s.tables.MatrixNodes(file)
	for _, name := range matrixNodes {
		if s.anyNode {
			if _, err := s.nodeNamed(file.At(1), name); err != nil {
				return err
			}
		}
	}
	if matrixNodes != nil || !s.tables.IsWide(file) {
		return s.csvDemands(file)
	}
	tables, err := s.tables.Find(file, demandTitles, s.tables.WideScore)
	for i := 0; err == nil && i < len(tables); i++ {
		if s.tables.WideScore(tables[i].Header.Cells) == 0 {
			s.tables.Skip(tables[i])
			continue
		}
		err = s.tables.WideEntries(tables[i], func(c *table.Column, e table.Entry) error {
			bandwidth, err := s.bandwidth(c, e.At, e.Text)
			return cmp.Or(err, s.addDemandBetween(e.From, e.To, demand{at: e.At, sample: e.Sample, bandwidth: bandwidth}))
		})
	}
	return err
}

func (s *seriesReader) addSample(d demand, when moment) error {
	if d.from == d.to {
		s.warn(d.at, "skipped a demand from a node to itself")
		return nil
	}
	place, known := s.places[when.text]
	if !known {
		place, s.places[when.text] = len(s.moments), len(s.moments)
		s.moments = append(s.moments, when)
	}
	if len(s.moments)*len(s.rates) > maxSamples {
		return d.at.Errorf("%d classes at %d times are beyond the limit of %d samples; read a part of the series, or have all classes share their times",
			len(s.rates), len(s.moments), maxSamples)
	}
	rates := s.rates[d.classKey()]
	for len(rates) <= place {
		rates = append(rates, math.NaN())
	}
	rate, _ := d.bandwidth.Float64()
	switch {
	case rate > maxBandwidth:
		return d.at.Errorf("the demand comes to more than the limit of 1P")
	case rate == rates[place]:
		s.warn(d.at, "skipped a sample that repeats an earlier one")
	case !math.IsNaN(rates[place]):
		return d.at.Errorf("%s already has another rate at %.60q: remove one, or name the column that tells them apart with --column time=TITLE or --column class=TITLE",
			s.classOf(d.classKey()), when.text)
	}
	rates[place], s.rates[d.classKey()] = rate, rates
	return nil
}

func (s *seriesReader) classOf(key sampleKey) measure.Class {
	return measure.Class{Ingress: s.nodes[key.from].label, Egress: s.nodes[key.to].label, Name: cmp.Or(key.class, measure.DefaultClass)}
}

// series puts the samples in the order of their times.
func (s *seriesReader) series() *Series {
	result := &Series{Samples: &measure.Samples[measure.Class]{Rates: map[measure.Class][]float64{}}, Undated: date(s.moments)}
	order := make([]int, len(s.moments))
	for place := range order {
		order[place] = place
	}
	slices.SortStableFunc(order, func(a, b int) int { return s.moments[a].time.Compare(s.moments[b].time) })
	for _, place := range order {
		result.Times = append(result.Times, s.moments[place].time)
	}
	gaps := 0
	for key, rates := range s.rates {
		sorted := measure.NoRates(len(order))
		for i, place := range order {
			switch {
			case place < len(rates) && !math.IsNaN(rates[place]):
				sorted[i] = rates[place]
			case s.moments[place].complete:
				sorted[i] = 0
			default:
				gaps++
			}
		}
		result.Rates[s.classOf(key)] = sorted
	}
	result.Warnings = s.tables.Warnings.List()
	if gaps > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"%d of %d samples are missing; they are left out, and do not count as zero", gaps, len(order)*len(s.rates)))
	}
	return result
}
