package importer

import (
	"errors"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/table"
)

// The fields that only links have.
var (
	capacityField      = table.Field{Name: "capacity", Quantity: table.BitRate}
	delayField         = table.Field{Name: "delay", Quantity: table.Delay}
	lengthField        = table.Field{Name: "length", Quantity: table.Length}
	metricField        = table.Field{Name: "metric"}
	directionField     = table.Field{Name: "direction"}
	srlgField          = table.Field{Name: "srlg"}
	fromLatitudeField  = table.Field{Name: "from-lat"}
	fromLongitudeField = table.Field{Name: "from-lon"}
	toLatitudeField    = table.Field{Name: "to-lat"}
	toLongitudeField   = table.Field{Name: "to-lon"}
)

// edgeFields are those that setField reads.
var edgeFields = []table.Field{table.Name, capacityField, delayField, lengthField, metricField, directionField, table.State, srlgField}

var linkTitles = func() table.Titles {
	const capacity, delay = "capacity cap bandwidth bw speed rate", "delay latency"
	t := table.EndTitles()
	for end, m := range table.EndTitles() {
		latitude, longitude := fromLatitudeField, fromLongitudeField
		if m.Field == table.To {
			latitude, longitude = toLatitudeField, toLongitudeField
		}
		t.Add(latitude, m.Rank, end, "lat latitude")
		t.Add(longitude, m.Rank, end, "lon lng long longitude")
	}
	t.Add(table.Name, table.Plain, "name link linkname linkid id label circuit circuitid")
	t.Add(table.Name, table.Likely, "cid")
	t.Add(capacityField, table.Plain, capacity)
	t.Add(capacityField, table.Longer, "link circuit line port interface total max maximum reservable maxreservable", capacity)
	t.Add(capacityField, table.Likely, "commit committed", "rate bandwidth")
	t.Add(delayField, table.Plain, delay)
	t.Add(delayField, table.Longer, "link oneway propagation prop", delay)
	t.Add(lengthField, table.Likely, " link fibre fiber route cable span", "length distance dist")
	t["km"] = table.Meaning{Field: lengthField, Rank: table.Possible, Unit: table.Kilometre}
	t.Add(metricField, table.Plain, "metric")
	t.Add(metricField, table.Longer, "weight")
	t.Add(metricField, table.Longer, "igp te ospf isis", "metric cost weight")
	t.Add(metricField, table.Possible, "cost")
	t.Add(directionField, table.Plain, "direction")
	t.Add(directionField, table.Longer, "directed oneway")
	t.Add(table.State, table.Plain, "state")
	t.Add(table.State, table.Likely, " link circuit oper operational", "status state")
	t.Add(table.State, table.Possible, "admin administrative", "status state")
	t.Add(srlgField, table.Likely, "srlg srlgs srlgid srlgids")
	return t
}()

var demandTitles = table.DemandTitles()

// columnFields are those that the user can name.
var columnFields = slices.Concat(edgeFields, wishFields(), []table.Field{
	table.From, table.To, table.Bandwidth, table.Class, table.Time, fromLatitudeField, fromLongitudeField, toLatitudeField, toLongitudeField,
})

// ParseColumn reads FIELD=TITLE.
func ParseColumn(text string) (table.Choice, error) {
	name, title, found := strings.Cut(text, "=")
	var names []string
	for _, f := range columnFields {
		if found && strings.EqualFold(f.Name, table.Tidy(name)) {
			return table.Choice{Field: f, Title: table.Tidy(title)}, nil
		}
		names = append(names, f.Name)
	}
	slices.Sort(names)
	return table.Choice{}, errors.New("must be FIELD=TITLE, where FIELD is one of " + strings.Join(names, ", "))
}
