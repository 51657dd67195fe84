package fastyaml

import (
	"strings"
	"unicode/utf8"
)

const (
	maxDepth = 64
	// maxKey stays clear of the 1,024 characters that YAML allows between a key's start and its colon.
	maxKey = 512
	// endOfText is what peek gives there. No text that is parsed holds it.
	endOfText = 0
)

// Parser parses one document at a time, and reuses its memory. The zero value is ready for use.
//
// Each of its parsing methods fills in a node, and reports false to decline the document.
type Parser struct {
	text                 string
	pos, line, lineStart int
	depth                int
	open                 []Node // the children so far of the collections that are being parsed
	closed               []Node // those of finished collections
}

// Parse returns the mapping that a document consists of, or nil to decline.
// The nodes are valid until the next call, and their strings for ever.
func (p *Parser) Parse(text string) *Node {
	if !isOrdinaryText(text) || strings.HasPrefix(text, "...") || strings.Contains(text, "\n---") || strings.Contains(text, "\n...") {
		return nil
	}
	*p = Parser{text: text, line: 1, open: p.open[:0], closed: p.closed[:0]}
	if strings.HasPrefix(text, "---") {
		p.pos = len("---")
		if !p.endsLine() {
			return nil
		}
	}
	p.skipBlanks()
	root := new(Node)
	if !p.block(root, -1) || p.pos < len(text) || root.Kind != Mapping {
		return nil
	}
	return root
}

// isOrdinaryText reports whether text has only line feeds and ordinary characters.
func isOrdinaryText(text string) bool {
	for i := 0; i < len(text); i++ {
		if c := text[i]; c-' ' < 0x7f-' ' || c == '\n' {
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		if !isOrdinary(r) {
			return false
		}
		i += size - 1
	}
	return true
}

// isOrdinary leaves out control characters, Unicode's line breaks, surrogates, the byte-order mark and what is not a character.
func isOrdinary(r rune) bool {
	switch {
	case r < 0xa0:
		return r >= ' ' && r < 0x7f
	case r == 0x2028, r == 0x2029, r == 0xfeff, r >= utf8.RuneError && r <= 0xffff:
		return false
	}
	return utf8.ValidRune(r)
}

func (p *Parser) at(pos int) byte {
	if pos < len(p.text) {
		return p.text[pos]
	}
	return endOfText
}

func (p *Parser) peek() byte { return p.at(p.pos) }

func isBlank(c byte) bool { return c == ' ' || c == '\n' || c == endOfText }

// atIndicator reports whether c comes next, and then a blank.
func (p *Parser) atIndicator(c byte) bool { return p.peek() == c && isBlank(p.at(p.pos+1)) }

func (p *Parser) atComment() bool {
	return p.peek() == '#' && (p.pos == 0 || isBlank(p.text[p.pos-1]))
}

// column is -1 at the end of the text, which thereby closes every block.
func (p *Parser) column() int {
	if p.pos == len(p.text) {
		return -1
	}
	return p.pos - p.lineStart
}

func (p *Parser) skipSpaces() {
	pos := p.pos
	for pos < len(p.text) && p.text[pos] == ' ' {
		pos++
	}
	p.pos = pos
}

func (p *Parser) skipToLineEnd() {
	if length := strings.IndexByte(p.text[p.pos:], '\n'); length >= 0 {
		p.pos += length
	} else {
		p.pos = len(p.text)
	}
}

func (p *Parser) skipLineFeed() {
	p.pos++
	p.line, p.lineStart = p.line+1, p.pos
}

// skipBlanks moves past spaces, comments and line ends.
func (p *Parser) skipBlanks() {
	for {
		p.skipSpaces()
		if p.atComment() {
			p.skipToLineEnd()
		}
		if p.peek() != '\n' {
			return
		}
		p.skipLineFeed()
	}
}

// endsLine reports whether the line has no more than a comment left.
func (p *Parser) endsLine() bool {
	p.skipSpaces()
	return isBlank(p.peek()) || p.atComment()
}

// block parses a value that may be a block collection, inside one whose column is parent. Like
// all methods for blocks, it ends at the first character of the next line that has content.
func (p *Parser) block(n *Node, parent int) bool {
	n.Line = int32(p.line)
	if p.atIndicator('-') {
		return p.blockSequence(n)
	}
	pos, line, lineStart := p.pos, p.line, p.lineStart
	var first Node
	if p.key(&first, false) {
		return p.blockMapping(n, first.Key, pos-lineStart)
	}
	p.pos, p.line, p.lineStart = pos, line, lineStart
	return (parent >= 0 || p.peek() == '{') && p.inline(n, parent)
}

// blockMapping begins after the first key's colon.
func (p *Parser) blockMapping(n *Node, key string, column int) bool {
	start, ok := p.begin()
	entry := Node{Key: key}
	for ok && p.blockValue(&entry, column) {
		p.open = append(p.open, entry)
		if p.column() != column {
			return p.column() < column && p.end(n, Mapping, start)
		}
		entry = Node{}
		ok = p.key(&entry, false)
	}
	return false
}

// blockValue parses what follows the colon in a mapping at some column.
func (p *Parser) blockValue(n *Node, column int) bool {
	n.Line = int32(p.line)
	if !p.endsLine() {
		return p.inline(n, column)
	}
	p.skipBlanks()
	if p.column() > column || p.column() == column && p.atIndicator('-') {
		return p.block(n, column)
	}
	return true // a null
}

func (p *Parser) blockSequence(n *Node) bool {
	column := p.column()
	start, ok := p.begin()
	var item Node
	for ok && p.column() == column && p.atIndicator('-') {
		p.pos++
		item = Node{}
		ok = !p.endsLine() && p.block(&item, column)
		p.open = append(p.open, item)
	}
	return ok && p.column() <= column && p.end(n, Sequence, start)
}

// inline parses a scalar or a flow collection in a block whose column is parent.
func (p *Parser) inline(n *Node, parent int) (ok bool) {
	switch p.peek() {
	case '|':
		ok = p.literal(n, parent)
	case '{', '[', '"', '\'':
		ok = p.flow(n) && p.endsLine()
	default:
		ok = p.plainLines(n, parent)
	}
	p.skipBlanks()
	return ok
}

// flow parses a value in the style of JSON.
func (p *Parser) flow(n *Node) (ok bool) {
	n.Line = int32(p.line)
	switch p.peek() {
	case '{':
		return p.flowCollection(n, Mapping, '}')
	case '[':
		return p.flowCollection(n, Sequence, ']')
	case '"', '\'':
		n.Kind = String
		n.Text, ok = p.quoted()
		return ok
	}
	if !p.atPlain() {
		return false
	}
	n.Text = p.plain(true)
	n.Kind, ok = resolve(n.Text)
	return ok
}

func (p *Parser) flowCollection(n *Node, kind Kind, closer byte) bool {
	start, ok := p.begin()
	p.pos++
	var child Node // declared in the loop, it would be allocated anew each time
	for p.skipBlanks(); ok && p.peek() != closer; p.skipBlanks() {
		child = Node{}
		ok = kind == Sequence || p.key(&child, true)
		p.skipBlanks()
		ok = ok && p.flow(&child)
		p.open = append(p.open, child)
		p.skipBlanks()
		if p.peek() == ',' {
			p.pos++
		} else if p.peek() != closer {
			return false
		}
	}
	if !ok {
		return false
	}
	p.pos++
	return p.end(n, kind, start)
}

// key parses a key that is text, and its colon.
func (p *Parser) key(n *Node, inFlow bool) (ok bool) {
	start, line := p.pos, p.line
	isQuoted := p.peek() == '"' || p.peek() == '\''
	switch {
	case isQuoted:
		n.Key, ok = p.quoted()
		p.skipSpaces()
	case p.atPlain():
		n.Key = p.plain(inFlow)
		kind, known := resolve(n.Key)
		ok = known && kind == String
	}
	hasColon := p.atIndicator(':') || isQuoted && inFlow && p.peek() == ':'
	if !ok || !hasColon || p.line != line || p.pos-start > maxKey {
		return false
	}
	p.pos++
	return true
}

// begin opens a collection, whose children will be p.open[start:].
func (p *Parser) begin() (start int, ok bool) {
	p.depth++
	return len(p.open), p.depth <= maxDepth
}

// end closes a collection, and gives n its children.
func (p *Parser) end(n *Node, kind Kind, start int) bool {
	children := p.open[start:]
	if cap(p.closed)-len(p.closed) < len(children) {
		// The old memory stays where it is, since nodes point into it.
		p.closed = make([]Node, 0, max(len(children), min(2*cap(p.closed), 1<<16), 64))
	}
	first := len(p.closed)
	p.closed = append(p.closed, children...)
	n.Kind, n.Children = kind, p.closed[first:len(p.closed):len(p.closed)]
	p.open, p.depth = p.open[:start], p.depth-1
	return kind == Sequence || !repeatsKey(n.Children)
}

func repeatsKey(entries []Node) bool {
	if len(entries) > 32 {
		keys := make(map[string]bool, len(entries))
		for i := range entries {
			keys[entries[i].Key] = true
		}
		return len(keys) < len(entries)
	}
	for i := range entries {
		for j := range i {
			if entries[i].Key == entries[j].Key {
				return true
			}
		}
	}
	return false
}
