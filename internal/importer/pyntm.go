package importer

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// A model file of pyNTM is a series of sections: a keyword, a line of titles, and rows.
// Columns go by their place, and a row may stop before the optional ones.
var (
	pyNTMOpening = lazyregexp.New(`(?m)^"?(?:INTERFACES|DEMANDS)_TABLE"?[ \t,;]*$`)
	pyNTMKeyword = lazyregexp.New(`^[A-Z_]+_TABLE$`)
)

func isPyNTM(text []byte) bool { return pyNTMOpening.Match(head(text)) }

type pyNTMSection struct {
	at      position
	keyword string
	titles  []string
	rows    []table.Row
}

// The columns that every row of a section has.
var pyNTMColumns = map[string][]string{
	"INTERFACES_TABLE": {"node_object_name", "remote_node_object_name", "name", "cost", "capacity"},
	"NODES_TABLE":      {"name"},
	"DEMANDS_TABLE":    {"source", "dest", "traffic"},
}

func parsePyNTM(file textfile.File) (sections []*pyNTMSection, err error) {
	s, at, separator := &pyNTMSection{}, file.At(0), '\t'
	for line := range strings.Lines(string(file.Text)) {
		at.Line++
		words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t\n,;\"", r) })
		switch {
		case len(words) == 0 || words[0][0] == '#' || strings.HasPrefix(words[0], "```"):
		case len(words) == 1 && pyNTMKeyword.MatchString(words[0]):
			s = &pyNTMSection{at: at, keyword: words[0]}
			sections = append(sections, s)
		case s.titles == nil && s.keyword != "":
			s.titles, separator = words, '\t'
			if i := strings.IndexAny(line, ",;"); i >= 0 { // as a spreadsheet has saved it
				separator = rune(line[i])
			}
			wanted := pyNTMColumns[s.keyword]
			if !slices.EqualFunc(words[:min(len(words), len(wanted))], wanted, strings.EqualFold) {
				return nil, at.Errorf("the columns of %s must begin %q", s.keyword, strings.Join(wanted, " "))
			}
		case s.keyword != "":
			row := table.Row{At: at, Cells: pyNTMCells(line, separator, s.keyword)}
			if wanted := pyNTMColumns[s.keyword]; len(row.Cells) < len(wanted) {
				return nil, at.Errorf("expected %d columns (%s), found %d", len(wanted), strings.Join(wanted, " "), len(row.Cells))
			}
			s.rows = append(s.rows, row)
		}
	}
	return sections, nil
}

// pyNTMCells splits a row at its separator or, as people mix tabs with spaces, at any space if that leaves the numbers out of place.
func pyNTMCells(line string, separator rune, keyword string) []string {
	record, err := textfile.NewRecords([]byte(line), separator).Next()
	row := table.Row{Cells: record.Cells}
	for i, cell := range row.Cells {
		row.Cells[i] = table.Tidy(cell)
	}
	lastNumber := map[string]int{"INTERFACES_TABLE": 4, "NODES_TABLE": 2, "DEMANDS_TABLE": 2}[keyword]
	if separator == '\t' && (err != nil || row.Cell(0) == "" || !table.IsDecimal(row.Cell(lastNumber))) {
		return strings.Fields(table.Tidy(line))
	}
	return row.Cells
}

// optional gives a row's cell under a title such as rsvp_enabled(default=True).
func (s *pyNTMSection) optional(row table.Row, title string) string {
	return row.Cell(slices.IndexFunc(s.titles, func(t string) bool { return strings.HasPrefix(strings.ToLower(t), title) }))
}

func (r *reader) pyNTMNetwork(file textfile.File) error { return r.readPyNTM(file, true) }
func (r *reader) pyNTMDemands(file textfile.File) error { return r.readPyNTM(file, false) }

func (r *reader) readPyNTM(file textfile.File, withNetwork bool) error {
	sections, err := parsePyNTM(file)
	if err != nil {
		return err
	}
	if r.Unit == 0 {
		r.warn(file.At(1), "read capacities and demands as Mbit/s, as the file names no unit; --unit gives another")
	}
	// Demands name nodes, so they come last wherever they stand.
	for _, keyword := range []string{"INTERFACES_TABLE", "NODES_TABLE", "DEMANDS_TABLE"} {
		for _, s := range sections {
			switch {
			case s.keyword != keyword:
			case keyword == "DEMANDS_TABLE":
				err = r.addPyNTMDemands(s)
			case withNetwork && keyword == "NODES_TABLE":
				err = r.addPyNTMNodes(s)
			case withNetwork:
				err = r.addPyNTMInterfaces(s)
			}
			if err != nil {
				return err
			}
		}
	}
	for _, s := range sections {
		if len(s.rows) > 0 && (pyNTMColumns[s.keyword] == nil || !withNetwork && s.keyword != "DEMANDS_TABLE") {
			r.warn(s.at, fmt.Sprintf("skipped the %.60s", s.keyword))
		}
	}
	return nil
}

func (r *reader) pyNTMColumn(title string, f table.Field) *table.Column {
	c := r.tables.NewColumn(title, table.Meaning{Field: f, Rank: table.Plain, Unit: cmp.Or(r.Unit, 1e6)})
	if c.Mark == 0 {
		c.Mark = '.'
	}
	return c
}

// warnOfPyNTMTitles names the columns beyond the first few, except the optional ones that are read.
func (r *reader) warnOfPyNTMTitles(s *pyNTMSection, first int, optional ...string) {
	ignored := slices.DeleteFunc(slices.Clone(s.titles[min(first, len(s.titles)):]), func(title string) bool {
		return slices.ContainsFunc(optional, func(read string) bool { return strings.HasPrefix(strings.ToLower(title), read) })
	})
	if len(ignored) > 0 && len(s.rows) > 0 {
		r.warn(s.at, "ignored "+table.Quoted(ignored)+" in the "+s.keyword)
	}
}

// addPyNTMInterfaces makes an edge of each direction. Its capacity is the part that RSVP may reserve.
func (r *reader) addPyNTMInterfaces(s *pyNTMSection) error {
	r.warnOfPyNTMTitles(s, 5, "circuit_id", "rsvp_enabled", "percent_reservable")
	cost, capacity := r.pyNTMColumn("cost", metricField), r.pyNTMColumn("capacity", capacityField)
	percent, spelled := programColumn("percent_reservable_bandwidth", table.Field{}, 0), map[string]bool{}
	for _, row := range s.rows {
		e := edge{at: row.At, label: row.Cell(2), directed: true, capacity: unknown, delay: unknown}
		if err := cmp.Or(r.setField(&e, cost, row.Cell(3)), r.setField(&e, capacity, row.Cell(4))); err != nil {
			return err
		}
		if text := s.optional(row, "percent_reservable"); text != "" && e.capacity != unknown {
			share, _, err := percent.Number(text)
			if err != nil {
				return percent.Refuse(row.At, text, err)
			}
			var fits bool
			e.capacity, fits = table.Nearest(share.Mul(share, big.NewRat(e.capacity, 100)), maxBandwidth)
			if !fits {
				return row.At.Errorf("the reservable bandwidth comes to more than 1P")
			}
		}
		if isOneOf(s.optional(row, "rsvp_enabled"), "false", "f") {
			e.capacity = 0
			r.warn(row.At, "gave a capacity of 0 to an interface on which RSVP is not enabled")
		}
		from, to := node{at: row.At, label: row.Cell(0)}, node{at: row.At, label: row.Cell(1)}
		if err := cmp.Or(r.mention(from, spelled), r.mention(to, spelled), r.addEdgeBetween(from.label, to.label, e)); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) addPyNTMNodes(s *pyNTMSection) error {
	r.warnOfPyNTMTitles(s, 1, "lon", "lat")
	onGrid, placed := true, 0
	for _, row := range s.rows {
		n := node{at: row.At, label: row.Cell(0)}
		if err := n.place(row.At, s.optional(row, "lon"), s.optional(row, "lat")); err != nil {
			return err
		}
		n.placed = n.x != 0 || n.y != 0 // pyNTM's default
		if n.placed {
			onGrid, placed = onGrid && n.x == float64(int(n.x)) && n.y == float64(int(n.y)), placed+1
		}
		if err := r.mention(n, map[string]bool{}); err != nil {
			return err
		}
	}
	if onGrid && placed > 1 {
		r.warn(s.at, "all coordinates are whole numbers; if they are places in a drawing, the delays that follow from them mean nothing")
	}
	return nil
}

func (r *reader) addPyNTMDemands(s *pyNTMSection) error {
	r.warnOfPyNTMTitles(s, 3)
	traffic := r.pyNTMColumn("traffic", table.Bandwidth)
	for _, row := range s.rows {
		bandwidth, err := r.bandwidth(traffic, row.At, row.Cell(2))
		if err := cmp.Or(err, r.addDemandBetween(row.Cell(0), row.Cell(1), demand{at: row.At, bandwidth: bandwidth})); err != nil {
			return err
		}
	}
	return nil
}
