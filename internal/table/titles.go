package table

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
)

// Field is what a column holds. The zero value is nothing that is read.
type Field struct {
	Name     string // as the user gives it in a Choice
	Quantity Quantity
}

// The fields that several kinds of table have.
var (
	From      = Field{Name: "from"}
	To        = Field{Name: "to"}
	Name      = Field{Name: "name"}
	Class     = Field{Name: "class"}
	State     = Field{Name: "state"}
	Latitude  = Field{Name: "lat"}
	Longitude = Field{Name: "lon"}
	Bandwidth = Field{"bandwidth", BitRate}
	Time      = Field{"time", Period}
)

// Rank settles which of several columns holds a field: the highest wins.
type Rank int

// The ranks of titles. Those below Longer are guesses: two of them do not
// conflict, and values that do not suit the field are no error.
const (
	Possible Rank = iota // a word that often means something else, such as "cost"
	Likely
	Longer // a word that says less, such as "A", or more, such as "source router"
	Plain
	Own    // the one title that wins over its synonyms
	Chosen // by the user
)

// Meaning is what a title says of its column.
type Meaning struct {
	Field Field
	Rank  Rank
	Unit  int64 // in the Quantity's smallest unit; zero if the title has none
}

// IsGuess reports a title that may mean something else.
func (m Meaning) IsGuess() bool { return m.Rank < Longer }

// Titles are the titles that a kind of table knows, in the form that Squash gives.
type Titles map[string]Meaning

// Add takes lists of words, and makes a title of each way to pick a word from every list.
// A list that starts with a space may be passed over. An earlier title stays.
func (t Titles) Add(f Field, r Rank, lists ...string) {
	joined := []string{""}
	for _, list := range lists {
		var next []string
		for _, start := range joined {
			for word := range strings.SplitSeq(list, " ") {
				next = append(next, start+word)
			}
		}
		joined = next
	}
	for _, title := range joined {
		if _, taken := t[title]; !taken {
			t[title] = Meaning{Field: f, Rank: r}
		}
	}
}

const (
	fromWords = "from source src origin ingress"
	toWords   = "to target dst dest destination egress"
	nodeWords = "node router site pop device host hostname switch city location endpoint end side"
)

// EndTitles are the titles of the two ends of a link, a demand or a call.
func EndTitles() Titles { return maps.Clone(endTitles) }

var endTitles = func() Titles {
	t := Titles{}
	t.Add(From, Plain, fromWords)
	t.Add(To, Plain, toWords)
	t.Add(From, Longer, fromWords+" a local headend", " "+nodeWords, " name id")
	t.Add(To, Longer, toWords+" b z remote tailend", " "+nodeWords, " name id")
	t.Add(From, Longer, nodeWords, fromWords+" a 1")
	t.Add(To, Longer, nodeWords, toWords+" b z 2")
	t.Add(From, Likely, "sidea aside aend enda terminationa", "device router node site")
	t.Add(To, Likely, "sideb sidez bside zside bend zend endb endz terminationb terminationz", "device router node site")
	t.Add(From, Possible, "terminationa atermination device router hostname node nodeobjectname")
	t.Add(To, Possible, "terminationb terminationz btermination ztermination remotenodeobjectname")
	t.Add(To, Possible, "neighbor neighbour peer", " device router hostname node name")
	return t
}()

// DemandTitles are the titles of a list of demands, which may be samples over time.
func DemandTitles() Titles {
	const demand = "demand bandwidth bw traffic volume rate value load"
	t := EndTitles()
	t.Add(Bandwidth, Plain, demand)
	t.Add(Bandwidth, Longer, "peak mean average avg total offered requested required traffic demand", demand)
	t.Add(Class, Plain, "class")
	t.Add(Class, Longer, "trafficclass serviceclass classname")
	t.Add(Time, Likely, "time timestamp datetime date/time ts epoch sampletime", " utc")
	t.Add(Time, Possible, "date day hour minute week month quarter year interval period sample slot timeslot step timestep snapshot")
	return t
}

// NodeTitles are the titles of a table with a row for each node.
func NodeTitles() Titles { return maps.Clone(nodeTitles) }

var nodeTitles = func() Titles {
	t := Titles{}
	t.Add(Name, Likely, "name node router device hostname nodename")
	t.Add(Name, Possible, "id label site pop city")
	t.Add(Latitude, Plain, "lat latitude")
	t.Add(Longitude, Plain, "lon lng long longitude")
	t.Add(State, Possible, "state status")
	return t
}()

// namesBothEnds reports a row with titles for both ends that no node would have as its name.
func namesBothEnds(row Row) bool {
	has := map[Field]bool{}
	for _, cell := range row.Cells {
		m := endTitles[Squash(cell)]
		has[m.Field] = has[m.Field] || m.Rank == Plain
	}
	return has[From] && has[To]
}

const maxTitle = 100

// classify reads a title such as "Capacity (Gbit/s)" or "delay_ms".
func (t Titles) classify(title string) (Meaning, error) {
	if len(title) > maxTitle {
		return Meaning{}, nil
	}
	word := Squash(title)
	if m, found := t[word]; found {
		return m, nil
	}
	for cut := len(word) - 1; cut >= 0; cut-- {
		m := t[word[:cut]]
		if cut == 0 && len(word) > 2 { // a unit alone, such as Gbps
			m = Meaning{Field: t["bandwidth"].Field, Rank: Plain}
		}
		if m.Field.Quantity == 0 || cut == len(word)-1 && endsInWord(title) { // the s of "delays" is no second
			continue
		}
		m.Unit = m.Field.Quantity.unit(strings.TrimPrefix(strings.TrimLeft(word[cut:], "/"), "in"))
		if m.Field.Quantity == BitRate && (m.Unit > 0 || cut > 0) && inBytes.MatchString(title) {
			return m, errBytes
		}
		if m.Unit > 0 || m.Field.Quantity == Period && clockFormat.MatchString(word[cut:]) {
			return m, nil
		}
	}
	return Meaning{}, nil
}

// endsInWord reports that the last letter of a title is part of a longer word.
func endsInWord(title string) bool {
	runes := []rune(title)
	if len(runes) < 2 {
		return false
	}
	before, last := runes[len(runes)-2], runes[len(runes)-1]
	return unicode.IsLetter(before) && unicode.IsLetter(last) && unicode.IsUpper(before) == unicode.IsUpper(last)
}

// Choice is the user's word that the column of some title holds a field or, with no title, that none does.
type Choice struct {
	Field Field
	Title string
}

var lastWord = lazyregexp.New(`[ _(\[]([\pL/]+)[)\]]?$`)

// MeaningOf reads a title by the user's choices, or else by the known titles.
// With an error, which is about the title's unit, it still gives the field.
func (r *Reader) MeaningOf(known Titles, title string) (Meaning, error) {
	for _, c := range r.Choices {
		if known[Squash(c.Field.Name)].Field != c.Field || c.Title == "" || !sameTitle(title, c.Title) {
			continue
		}
		m := Meaning{Field: c.Field, Rank: Chosen}
		unit := lastWord.FindStringSubmatch(" " + title)
		if unit != nil && (len(unit[1]) > 1 || c.Field.Quantity == Length) {
			m.Unit = c.Field.Quantity.unit(unit[1])
			if c.Field.Quantity == BitRate && inBytes.MatchString(unit[1]) {
				return m, errBytes
			}
		}
		return m, nil
	}
	m, err := known.classify(title)
	if slices.Contains(r.Choices, Choice{Field: m.Field}) {
		return Meaning{}, nil
	}
	return m, err
}

// sameTitle lets the user leave out a unit in brackets.
func sameTitle(title, given string) bool {
	bare, _, _ := strings.Cut(strings.Replace(title, "[", "(", 1), "(")
	return strings.EqualFold(title, given) || strings.EqualFold(strings.TrimSpace(bare), given)
}

// NewColumn makes the column for a title that is read.
func (r *Reader) NewColumn(title string, m Meaning) *Column {
	for _, c := range r.Choices {
		if c.Field == m.Field && sameTitle(title, c.Title) {
			if r.met == nil {
				r.met = map[Choice]bool{}
			}
			r.met[c] = true
		}
	}
	return &Column{Title: title, Meaning: m, Mark: r.Decimal}
}

// Unmet lists the choices whose title no column has had.
func (r *Reader) Unmet() []Choice {
	return slices.DeleteFunc(slices.Clone(r.Choices), func(c Choice) bool { return c.Title == "" || r.met[c] })
}
