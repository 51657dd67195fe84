package importer

import (
	"bytes"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// SNDlib's native form is a series of sections, each a keyword and its entries
// in parentheses. Line breaks matter only in META.
var (
	sndlibOpening = lazyregexp.New(`(?i)\A\s*\?SNDlib|\A(?:\s*#.*\n)*\s*(?:META|NODES|DEMANDS)\s*\([ \t]*\n`)
	sndlibMeta    = lazyregexp.New(`(?is)\A\s*\((.*?)(?:\n\s*\)|\)\s*(?:#[^\n]*\s*)*(NODES\s*\())`)
	sndlibUnit    = lazyregexp.New(`(?im)^[ \t]*unit[ \t]*=[ \t]*([^\s#]*)`)
	sndlibTime    = lazyregexp.New(`(?im)^[ \t]*time[ \t]*=[ \t]*([^\s#]*)`)
)

func isSNDlib(text []byte) bool { return sndlibOpening.Match(head(text)) }

func (r *reader) sndlibNetwork(file textfile.File) error {
	s, err := parseSNDlib(file)
	if err != nil {
		return err
	}
	return r.addSNDlib(s, true)
}

func (r *reader) sndlibDemands(file textfile.File) error {
	s, err := parseSNDlib(file)
	if err != nil {
		return err
	}
	return r.addSNDlib(s, false)
}

// sndlibParser keeps the first fault, and reads nothing after it.
type sndlibParser struct {
	scanner
	err error
}

func (p *sndlibParser) peek() string {
	ahead := p.scanner
	return string(ahead.next())
}

func (p *sndlibParser) fail(wanted, found string) {
	if p.err == nil && found == "" {
		p.err = p.at.Errorf("the file ends where %s should be", wanted)
	} else if p.err == nil {
		p.err = p.at.Errorf("expected %s, found %.60q", wanted, found)
	}
}

func (p *sndlibParser) expect(bracket string) {
	if found := string(p.next()); found != bracket {
		p.fail(bracket, found)
	}
}

func (p *sndlibParser) word(what string) string {
	found := string(p.next())
	if found == "" || found == "(" || found == ")" {
		p.fail(what, found)
	}
	return found
}

func (p *sndlibParser) number(what string) string {
	found := string(p.next())
	if !table.IsDecimal(found) {
		p.fail(what+", a number such as 1500 or 2.5", found)
	}
	return found
}

func (p *sndlibParser) ends() (from, to string) {
	p.expect("(")
	from, to = p.word("the source"), p.word("the target")
	p.expect(")")
	return from, to
}

// entries calls entry with the id of each, up to the closing parenthesis.
func (p *sndlibParser) entries(limit int, entry func(id string)) {
	p.expect("(")
	for n := 0; p.err == nil && p.peek() != ")"; n++ {
		if n == limit {
			p.err = p.at.Errorf("the section has more than the limit of %d entries", limit)
			return
		}
		entry(p.word("an id or the ) that ends the section"))
	}
	p.expect(")")
}

// skipGroup passes over parentheses and counts the words in them.
func (p *sndlibParser) skipGroup() (words int) {
	p.expect("(")
	for depth := 1; depth > 0 && p.err == nil; {
		switch string(p.next()) {
		case "(":
			depth++
			if depth > maxDepth {
				p.err = p.at.Errorf("is nested deeper than the limit of %d levels", maxDepth)
			}
		case ")":
			depth--
		case "":
			p.fail(")", "")
		default:
			words++
		}
	}
	return words
}

// meta finds the unit and the time. The section's values are free text, whose parentheses need not pair up.
func (p *sndlibParser) meta() (unit, time string) {
	found := sndlibMeta.FindSubmatchIndex(head(p.rest))
	if found == nil {
		p.skipGroup()
		return "", ""
	}
	if line := sndlibUnit.FindSubmatch(p.rest[found[2]:found[3]]); line != nil {
		unit = string(line[1])
	}
	if line := sndlibTime.FindSubmatch(p.rest[found[2]:found[3]]); line != nil {
		time = string(line[1])
	}
	end := found[1]
	if found[4] >= 0 {
		end = found[4]
	}
	p.at.Line += bytes.Count(p.rest[:end], []byte("\n"))
	p.rest = p.rest[end:]
	return unit, time
}

func parseSNDlib(file textfile.File) (*sndlib, error) {
	s := &sndlib{at: file.At(1)}
	p := &sndlibParser{scanner: scanner{at: s.at, rest: file.Text, brackets: "()"}}
	if strings.HasPrefix(p.peek(), "?") {
		p.next()
		line, _, _ := bytes.Cut(p.rest, []byte("\n"))
		p.rest = p.rest[len(line):]
	}
	var seen []string
	for p.err == nil && p.peek() != "" {
		keyword := strings.ToUpper(p.word("a section such as NODES"))
		if slices.Contains(seen, keyword) {
			return nil, p.at.Errorf("there is a second %s section", keyword)
		}
		switch seen = append(seen, keyword); keyword {
		case "META":
			s.unit, s.time = p.meta()
		case "NODES":
			p.entries(maxNodes, func(id string) {
				n := sndlibNode{at: p.at, id: id}
				if p.peek() == "(" {
					p.expect("(")
					n.x, n.y = p.number("the longitude"), p.number("the latitude")
					p.expect(")")
				}
				s.nodes = append(s.nodes, n)
			})
		case "LINKS":
			p.entries(maxLinks, func(id string) {
				l := sndlibLink{at: p.at, id: id}
				l.from, l.to = p.ends()
				l.installed = p.number("the installed capacity")
				for range 3 {
					p.number("a cost")
				}
				l.modules = p.skipGroup() > 0
				s.links = append(s.links, l)
			})
		case "DEMANDS":
			p.entries(maxDemands, func(string) {
				d := sndlibDemand{at: p.at}
				d.from, d.to = p.ends()
				p.number("the routing unit")
				d.value, d.maxHops = p.number("the demand"), p.word("a path length or UNLIMITED")
				s.demands = append(s.demands, d)
			})
		case "ADMISSIBLE_PATHS":
			s.paths = p.skipGroup() > 0
		default:
			p.fail("META, NODES, LINKS, DEMANDS or ADMISSIBLE_PATHS", keyword)
		}
	}
	return s, p.err
}
