package fastcheck

import (
	"regexp"
	"slices"
	"strconv"
	"sync"
)

// rule gives a CEL rule, which is compiled on first use.
type rule func() expression

// A token is a name, a whole number, a string without escapes, or an operator. Any other character
// is a token by itself, which the parser does not know.
var tokenPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[A-Za-z_]\w*|\d[\w.]*|'[^'\\\n]*'|"[^"\\\n]*"|&&|\|\||[=!<>]=|\S`)
})

// ruleParser descends through the grammar of CEL, less arithmetic, indexing and literals of maps.
type ruleParser struct {
	tokens      []string
	variables   []string
	usesOldSelf bool
	failed      bool
}

// compileRule gives an expression that is always in doubt if it does not know the syntax.
func compileRule(source string) expression {
	p := ruleParser{tokens: tokenPattern().FindAllString(source, -1), variables: []string{"self"}}
	compiled := p.conditional()
	switch {
	case p.failed || len(p.tokens) > 0:
		return constant(value{})
	case p.usesOldSelf: // such a rule does not apply to a create
		return constant(boolean(true))
	}
	return compiled
}

func (p *ruleParser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.tokens[0]
}

func (p *ruleParser) next() string {
	token := p.peek()
	p.tokens, p.failed = p.tokens[min(1, len(p.tokens)):], p.failed || token == ""
	return token
}

func (p *ruleParser) expect(token string) { p.failed = p.next() != token || p.failed }

func (p *ruleParser) name() string {
	token := p.next()
	p.failed = p.failed || !isName(token)
	return token
}

func isName(token string) bool {
	return token != "" && (token[0] == '_' || token[0]|0x20 >= 'a' && token[0]|0x20 <= 'z')
}

func (p *ruleParser) conditional() expression {
	condition := p.or()
	if p.peek() != "?" {
		return condition
	}
	p.next()
	then := p.or()
	p.expect(":")
	return choice(condition, then, p.conditional())
}

func (p *ruleParser) or() expression {
	left := p.and()
	for p.peek() == "||" {
		p.next()
		left = shortCircuit(left, p.and(), true)
	}
	return left
}

func (p *ruleParser) and() expression {
	left := p.relation()
	for p.peek() == "&&" {
		p.next()
		left = shortCircuit(left, p.relation(), false)
	}
	return left
}

func (p *ruleParser) relation() expression {
	left := p.unary()
	for comparisons[p.peek()] != nil || p.peek() == "in" {
		switch operator := p.next(); {
		case operator != "in":
			left = comparison(operator, left, p.unary())
		case p.peek() == "[":
			p.next()
			left = amongLiterals(left, p.list("]"))
		default:
			left = among(left, p.unary())
		}
	}
	return left
}

func (p *ruleParser) unary() expression {
	if p.peek() == "!" {
		p.next()
		return negation(p.unary())
	}
	operand := p.primary()
	for p.peek() == "." && !p.failed {
		p.next()
		operand = p.member(operand, p.name())
	}
	return operand
}

// member parses what follows the name of a field or a method.
func (p *ruleParser) member(receiver expression, name string) expression {
	if p.peek() != "(" {
		return field(receiver, name)
	}
	p.next()
	if quantifiers[name] != nil {
		p.variables = append(p.variables, p.name())
		p.expect(",")
		predicate := p.conditional()
		p.expect(")")
		p.variables = p.variables[:len(p.variables)-1]
		return quantified(name, receiver, predicate)
	}
	if name == "matches" && isString(p.peek()) {
		pattern := p.next()
		p.expect(")")
		return matches(receiver, pattern[1:len(pattern)-1])
	}
	return call(name, append([]expression{receiver}, p.list(")")...))
}

func isString(token string) bool { return len(token) >= 2 && (token[0] == '\'' || token[0] == '"') }

func (p *ruleParser) primary() expression {
	token := p.next()
	number, err := strconv.ParseInt(token, 10, 64)
	switch {
	case err == nil:
		return constant(value{kind: intKind, number: number})
	case isString(token):
		return constant(value{kind: stringKind, text: token[1 : len(token)-1]})
	case token == "(":
		inner := p.conditional()
		p.expect(")")
		return inner
	case !isName(token):
		p.failed = true
		return constant(value{})
	case p.peek() != "(":
		return p.identifier(token)
	}
	p.next()
	if token == "has" {
		return p.presenceTest()
	}
	return call(token, p.list(")"))
}

func (p *ruleParser) identifier(name string) expression {
	for i, variable := range slices.Backward(p.variables) {
		if variable == name {
			return variableAt(i)
		}
	}
	p.usesOldSelf = p.usesOldSelf || name == "oldSelf"
	return constant(predeclared[name])
}

// presenceTest parses the argument of has, if it is a variable and its fields.
func (p *ruleParser) presenceTest() expression {
	object := p.identifier(p.name())
	p.expect(".")
	name := p.name()
	for p.peek() == "." {
		p.next()
		object, name = field(object, name), p.name()
	}
	p.expect(")")
	return has(object, name)
}

// list parses expressions between commas, up to and including the closer.
func (p *ruleParser) list(closer string) (items []expression) {
	for p.peek() != closer && !p.failed {
		items = append(items, p.conditional())
		if p.peek() != closer {
			p.expect(",")
		}
	}
	p.next()
	return items
}
