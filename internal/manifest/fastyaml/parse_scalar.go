package fastyaml

import (
	"strconv"
	"strings"
	"unicode/utf8"

	yaml "go.yaml.in/yaml/v3"
)

// byteSet tells in one step whether it holds a byte.
type byteSet [256]bool

func setOf(members string) *byteSet {
	var set byteSet
	for i := range len(members) {
		set[members[i]] = true
	}
	return &set
}

func (s *byteSet) holdsAll(text string) bool {
	for i := range len(text) {
		if !s[text[i]] {
			return false
		}
	}
	return true
}

var (
	indicators    = setOf("-?:,[]{}#&*!|>'\"%@` \n\x00")
	stopsInBlock  = setOf(":#\n")
	stopsInFlow   = setOf(":#\n?,[]{}")
	stopsInQuotes = setOf("\"'\\\n")
	digits        = setOf("0123456789")
	// inNumbers can be part of a number in any base.
	inNumbers = setOf("0123456789abcdefABCDEFxXoO_+-.")
)

// atPlain reports whether a scalar without quotes begins here.
func (p *Parser) atPlain() bool {
	return !indicators[p.peek()] || p.peek() == '-' && !indicators[p.at(p.pos+1)]
}

// plain takes as much of a scalar without quotes as is on this line.
func (p *Parser) plain(inFlow bool) string {
	stops := stopsInBlock
	if inFlow {
		stops = stopsInFlow
	}
	text, start, pos := p.text, p.pos, p.pos
	for ; pos < len(text); pos++ {
		c := text[pos]
		if !stops[c] {
			continue
		}
		isText := c == '#' && text[pos-1] != ' ' || c == ':' && !inFlow && !isBlank(p.at(pos+1))
		if !isText {
			break
		}
	}
	p.pos = pos
	for pos > start && text[pos-1] == ' ' {
		pos--
	}
	return text[start:pos]
}

// plainLines parses a scalar without quotes, which goes on in the lines that are indented beyond parent.
func (p *Parser) plainLines(n *Node, parent int) (ok bool) {
	if !p.atPlain() {
		return false
	}
	n.Text = p.plain(false)
	var lines []string
	for p.peek() == '\n' {
		p.skipLineFeed()
		p.skipSpaces()
		if p.column() <= parent || p.peek() == '\n' || p.peek() == '#' {
			break
		}
		lines = append(lines, p.plain(false))
	}
	if lines != nil {
		n.Text += " " + strings.Join(lines, " ")
	}
	n.Kind, ok = resolve(n.Text)
	return ok && p.peek() != ':'
}

// resolve tells what a scalar without quotes is, by YAML 1.1 as kubectl does.
func resolve(text string) (kind Kind, ok bool) {
	switch first := text[0]; {
	case digits[first] && !inNumbers.holdsAll(text):
		return String, true
	case digits[first] || first == '-' || first == '+' || first == '.':
		return resolveNumber(text)
	case len(text) > len("false"):
		return String, true
	}
	switch text {
	case "~", "null", "Null", "NULL":
		return Null, true
	case "n", "N", "no", "No", "NO", "off", "Off", "OFF", "false", "False", "FALSE":
		return Bool, true
	case "<<":
		return String, false
	}
	if isTrue(text) {
		return Bool, true
	}
	return String, true
}

func isTrue(text string) bool {
	switch text {
	case "y", "Y", "yes", "Yes", "YES", "on", "On", "ON", "true", "True", "TRUE":
		return true
	}
	return false
}

// resolveNumber takes decimal integers itself, and asks the library about other text that begins like a number.
func resolveNumber(text string) (kind Kind, ok bool) {
	const maxDigits = 18 // of which any number fits 64 bits
	size := strings.TrimPrefix(text, "-")
	if text == "0" || size != "" && len(size) <= maxDigits && size[0] != '0' && digits.holdsAll(size) {
		return Int, true
	}
	switch (&yaml.Node{Kind: yaml.ScalarNode, Value: text}).ShortTag() {
	case "!!str", "!!timestamp":
		return String, true
	case "!!float":
		_, err := strconv.ParseFloat(text, 64)
		return Float, err == nil
	}
	return Null, false
}

// quoted parses a scalar in single or double quotes.
func (p *Parser) quoted() (text string, ok bool) {
	quote := p.peek()
	p.pos++
	var built []byte // the text so far, if it is not a piece of the source
	for {
		start, end := p.pos, p.pos
		for end < len(p.text) && !stopsInQuotes[p.text[end]] {
			end++
		}
		p.pos = end
		piece := p.text[start:end]
		switch c := p.peek(); {
		case c == endOfText:
			return "", false
		case c == '\n':
			built = append(append(built, strings.TrimRight(piece, " ")...), ' ')
			p.skipLineFeed()
			p.skipSpaces()
			if p.peek() == '\n' {
				return "", false
			}
		case c == '\\' && quote == '"':
			r, known := p.escape()
			if !known {
				return "", false
			}
			built = utf8.AppendRune(append(built, piece...), r)
		case c != quote:
			built = append(append(built, piece...), c)
			p.pos++
		case c == '\'' && p.at(end+1) == '\'':
			built = append(append(built, piece...), c)
			p.pos += 2
		case built == nil:
			p.pos++
			return piece, true
		default:
			p.pos++
			return string(built) + piece, true
		}
	}
}

// escape parses the escapes that YAML shares with JSON, if they stand for ordinary characters or a line feed.
func (p *Parser) escape() (r rune, ok bool) {
	switch c := p.at(p.pos + 1); {
	case c == '"' || c == '\\':
		p.pos += 2
		return rune(c), true
	case c == 'n':
		p.pos += 2
		return '\n', true
	case c == 'u' && p.pos+6 <= len(p.text):
		code, err := strconv.ParseUint(p.text[p.pos+2:p.pos+6], 16, 16)
		p.pos += 6
		return rune(code), err == nil && isOrdinary(rune(code))
	}
	return 0, false
}

// literal parses a scalar that is written as "|" or "|-", and then as lines that are indented beyond parent.
func (p *Parser) literal(n *Node, parent int) bool {
	p.pos++
	strip := p.peek() == '-'
	if strip {
		p.pos++
	}
	if p.peek() != '\n' {
		return false
	}
	p.skipLineFeed()
	p.skipSpaces()
	indent := p.column()
	if indent <= parent || p.peek() == '\n' {
		return false
	}
	var text strings.Builder
	for p.column() >= indent || p.peek() == '\n' {
		start := min(p.lineStart+indent, p.pos)
		p.skipToLineEnd()
		if p.peek() != '\n' {
			return false
		}
		p.skipLineFeed()
		text.WriteString(p.text[start:p.pos])
		p.skipSpaces()
	}
	n.Kind, n.Text = String, strings.TrimRight(text.String(), "\n")
	if !strip {
		n.Text += "\n"
	}
	// Spaces at the very end of the text would be content.
	return p.pos < len(p.text) || p.pos == p.lineStart
}
