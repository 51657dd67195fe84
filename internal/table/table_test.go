package table

import (
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

func newReader() *Reader {
	return &Reader{IsNode: NewNames([]string{"ams", "fra", "New York"}).Has}
}

// readDemands gives the demands of each table of a file, in bit/s. A bar parts the tables.
func readDemands(r *Reader, text string, sources Axis) (string, error) {
	known := DemandTitles()
	tables, err := r.Find(textfile.File{Name: "f", Text: []byte(text)}, known, func(cells []string) int {
		return max(r.ListScore(known, cells), r.MatrixScore(cells))
	})
	if err != nil {
		return "", err
	}
	var all []string
	for _, t := range tables {
		var demands []string
		add := func(c *Column, e Entry) error {
			value, _, err := c.Amount(e.Text)
			if err == nil {
				demands = append(demands, e.From+">"+e.To+" "+value.RatString())
			}
			return c.Refuse(e.At, e.Text, err)
		}
		switch {
		case r.MatrixScore(t.Header.Cells) > 0:
			err = readMatrix(r, t, sources, add)
		case r.ListScore(known, t.Header.Cells) > 0:
			err = readList(r, t, add)
		default:
			r.Skip(t)
			continue
		}
		if err != nil {
			return "", err
		}
		all = append(all, strings.Join(demands, "; "))
	}
	return strings.Join(all, " | "), nil
}

func readMatrix(r *Reader, t *Table, sources Axis, add func(*Column, Entry) error) error {
	m, err := r.Matrix(t, sources)
	if err != nil {
		return err
	}
	return r.Entries(m, func(e Entry) error { return add(m.Column, e) })
}

func readList(r *Reader, t *Table, add func(*Column, Entry) error) error {
	l, err := r.List(t, DemandTitles())
	if err != nil {
		return err
	}
	oneEnded, faults := r.Pairs(l)
	switch {
	case len(faults) > 0:
		return faults[0]
	case len(oneEnded) > 0:
		return l.LacksAnEnd(oneEnded[0])
	}
	for _, row := range l.Rows {
		if c := l.Columns[Bandwidth]; c != nil && err == nil {
			err = add(c, Entry{At: row.At, From: l.Get(row, From), To: l.Get(row, To), Text: l.Get(row, Bandwidth)})
		}
	}
	return err
}

type saved struct{ text, want, warning string }

// checkSaved wants no warning at all where a case names none.
func checkSaved(t *testing.T, cases ...saved) {
	t.Helper()
	for _, c := range cases {
		r := newReader()
		got, err := readDemands(r, c.text, "")
		check(t, c.text, got, err, c.want)
		warnings := strings.Join(r.Warnings.List(), "\n")
		if err == nil && (!strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "") {
			t.Errorf("%q\ngot the warnings %q\nwant %q", c.text, warnings, c.warning)
		}
	}
}

const (
	list = "from,to,demand (kbps)\nams,fra,1.5\nfra,New York,2\n"
	two  = "ams>fra 1500; fra>New York 2000"
)

func TestOneListInTheWaysThatPeopleSaveIt(t *testing.T) {
	checkSaved(t,
		saved{text: list, want: two},
		saved{text: "sep=;\nFrom;To;Demand [kbit/s];\n;;;\nams;fra;1,5;\nfra;New\u00a0York;2;\n", want: two},
		saved{text: "from\tto\tdemand\n\t\tkbps\nams\tfra\t1.5\nfra\tNew York\t2\n", want: two},
		saved{text: "from,to,demand,unit\nams,fra,1.5,kbps\nfra,New York,2000,bps\n", want: two},
		saved{text: "from   to        demand\nams    fra       1.5k\nfra    New York  2 kbps\n", want: two},
		saved{text: "from  to\tdemand\n\tams \t fra  1.5k\nfra\t\t\"New York\" 2k\n", want: two},
		saved{text: "| from | to | demand |\n|---|---|--:|\n| ams | fra | 1.5k |\n| fra | New York | 2k |\n", want: two},
		saved{text: "from,to,demand\nams,fra,1.5k\nfrom,to,demand\nfra,New York,2k\n", want: two},
		saved{text: list + "Total,,3.5\n", want: two, warning: "f:4: skipped a row of totals"},
		saved{text: list + "(blank),(blank),\nGrand Total,,3.5\n", want: two, warning: "f:4: skipped a row that lacks an end and has no values"},
		saved{text: list + "\nSource: the NOC\n", want: two, warning: "f:5: skipped a note"},
		saved{
			text: "from,to,demand\nams,fra,1\n,New York,2\nams Total,,3\n", want: "ams>fra 1; ams>New York 2",
			warning: "from the row above",
		},
		saved{text: list + ",fra,2\n", want: "!f:4: the row that begins \"fra\" needs a node"},
		saved{text: list + "ams,fra,2,5\n", want: `!f:4: "5" stands beyond the last column`},
	)
}

func TestAnyTitleMayStandAboveATable(t *testing.T) {
	for _, title := range []string{
		"Demands", "Traffic from ams to fra", "Traffic between ams, fra, New York", `The "final; draft`, "from,to", "Source: NOC; to be checked",
		"Report 7,,\n,,", "2026-03-02", "# exported",
	} {
		checkSaved(t, saved{text: title + "\n" + list, want: two})
	}
}

func TestASecondTableIsNotTakenForRows(t *testing.T) {
	const sites = "site,racks,power\nams,4,10\n"
	checkSaved(t,
		saved{text: list + "\nsource,target,traffic\nfra,ams,7\n", want: two + " | fra>ams 7"},
		saved{text: list + "\nSites\n" + sites, want: two, warning: `f:6: skipped another table in the file, which begins "site, racks, power"`},
		saved{text: sites + "\n" + list, want: two, warning: "f:1: skipped another table"},
	)
}

func TestHeadingsSayWhichWayAMatrixRuns(t *testing.T) {
	const rows, byRows, byColumns, turned = ",ams,fra\nams,,9\nfra,1,\n", "ams>fra 9; fra>ams 1", "fra>ams 9; ams>fra 1", "read each column as an ingress"
	checkSaved(t,
		saved{text: rows, want: byRows},
		saved{text: `from\to` + rows, want: byRows},
		saved{text: ",Destination,\n" + rows, want: byRows},
		saved{text: "      ams  fra\nams   -    9\nfra   1    -\n", want: byRows},
		saved{text: `to\from` + rows, want: byColumns, warning: turned},
		saved{text: "Destination" + rows, want: byColumns, warning: turned},
		saved{text: ",Source,\n" + rows, want: byColumns, warning: turned},
		saved{text: "Traffic, with sources in columns\n" + rows, want: byColumns, warning: turned},
		saved{text: ",,ams,fra\nDestination,ams,,9\n,fra,1,\n", want: byColumns, warning: turned},
		saved{text: "src,ams,fra\ndst,,\nams,,9\nfra,1,\n", want: byColumns, warning: turned},
		saved{text: ",Source,\n" + `from\to` + rows, want: "!disagree on which way"},
		saved{text: ",ams,fra,(blank),Total\nams,,9,,9\nfra,1,,,1\n(blank),,,,\nTotal,1,9,,10\n", want: byRows, warning: "of totals"},
	)
	for sources, want := range map[Axis]string{Rows: byRows, Columns: byColumns} {
		got, err := readDemands(newReader(), ",Source,\n"+`from\to`+rows, sources)
		check(t, string(sources), got, err, want)
	}
}

func FuzzTables(f *testing.F) {
	f.Add(list + "\nSites\nsite,racks\nams,4\n")
	f.Add("Mbps,,Source,\n,,ams,fra\nDestination,ams,,900\n,fra,100,\n")
	f.Add("from  to\tdemand unit\n\tams \t fra  1.5 k\nams Total\n")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := readDemands(newReader(), text, ""); err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("an error without its line: %v", err)
		}
	})
}
