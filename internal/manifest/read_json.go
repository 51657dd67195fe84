package manifest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"sync"

	yaml "go.yaml.in/yaml/v3"
	kjson "sigs.k8s.io/json"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// splitFile cuts a file into documents. Like kubectl it goes by the content,
// and takes text that only looks like JSON for YAML in flow style.
func splitFile(file textfile.File, inFolder bool) []document {
	at := place{file: file.Name, inFolder: inFolder}
	if start := bytes.TrimSpace(file.Text); len(start) == 0 || start[0] != '{' && start[0] != '[' {
		return splitYAML(at, file.Text)
	}
	documents, notJSON := splitJSON(at, file.Text)
	if notJSON == nil {
		return documents
	}
	documents = splitYAML(at, file.Text)
	if len(documents) > 1 {
		return documents
	}
	return []document{func() []verdict {
		if _, notYAML := parseYAML(at, file.Text, 1); notYAML != nil {
			return notJSON
		}
		return documents[0]()
	}}
}

// span is a piece of a file and the line that it starts on.
type span struct {
	text []byte
	line int
}

// values calls each for every value that dec has left in an array or a stream.
// The decoder reads s.
func (s span) values(dec *json.Decoder, each func(span)) error {
	line, counted := s.line, 0
	for dec.More() {
		var raw json.RawMessage
		if err := dec.Decode(&raw); err != nil {
			return err
		}
		end := int(dec.InputOffset())
		start := end - len(raw)
		line, counted = line+countLines(s.text[counted:start]), start
		each(span{s.text[start:end], line})
	}
	return nil
}

func countLines(text []byte) int { return bytes.Count(text, []byte("\n")) }

func splitJSON(at place, text []byte) (documents []document, notJSON []verdict) {
	dec := json.NewDecoder(bytes.NewReader(text))
	err := span{text, 1}.values(dec, func(s span) {
		documents = append(documents, func() []verdict { return judge(jsonValue{s}, at) })
	})
	if err == nil {
		_, err = dec.Token()
		if errors.Is(err, io.EOF) {
			return documents, nil
		}
	}
	// A decoder's offsets skip the space between values; Unmarshal's are exact.
	end, start := len(text), int(dec.InputOffset())
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(text[start:], new(json.RawMessage)), &syntax) {
		end, err = min(end, start+int(syntax.Offset)), syntax
	}
	return nil, refuse(at.file, 1+countLines(text[:max(end-1, 0)]), "invalid JSON: %v", err)
}

// jsonValue is text that is known to be one well-formed JSON value.
type jsonValue struct{ span }

func (v jsonValue) firstLine() int { return v.line }

func (v jsonValue) header() (h header, isObject bool) {
	var fields struct {
		APIVersion any      `json:"apiVersion"`
		Kind       any      `json:"kind"`
		Spec       presence `json:"spec"`
		Metadata   presence `json:"metadata"`
		Items      presence `json:"items"`
	}
	if v.text[0] != '{' || kjson.UnmarshalCaseSensitivePreserveInts(v.text, &fields) != nil {
		return h, false
	}
	h.apiVersion, _ = fields.APIVersion.(string)
	h.kind, _ = fields.Kind.(string)
	h.hasBody, h.hasItems = bool(fields.Spec || fields.Metadata), bool(fields.Items)
	return h, true
}

// presence notes that a field is there without decoding it.
type presence bool

func (p *presence) UnmarshalJSON([]byte) error {
	*p = true
	return nil
}

func (v jsonValue) items() (items []value, err error) {
	dec := json.NewDecoder(bytes.NewReader(v.text))
	if _, err := dec.Token(); err != nil {
		return nil, err
	}
	for seen := false; dec.More(); {
		key, err := dec.Token()
		if err != nil {
			return nil, err
		}
		if key != "items" {
			if err := dec.Decode(new(presence)); err != nil {
				return nil, err
			}
			continue
		}
		if seen {
			return nil, errItemsTwice
		}
		seen = true
		switch open, _ := dec.Token(); open {
		case nil:
			continue
		case json.Delim('['):
		default:
			return nil, errItemsNoList
		}
		if err := v.values(dec, func(s span) { items = append(items, jsonValue{s}) }); err != nil {
			return nil, err
		}
		if _, err := dec.Token(); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func (v jsonValue) content() (map[string]any, []fault) {
	var object map[string]any
	repeats, err := kjson.UnmarshalStrict(v.text, &object, kjson.DisallowDuplicateFields)
	if err != nil {
		return nil, []fault{{cause: err.Error()}}
	}
	var faults []fault
	for _, err := range repeats {
		f := fault{cause: err.Error()}
		var inField kjson.FieldError
		if errors.As(err, &inField) {
			f = fault{path: inField.FieldPath(), cause: "duplicate field"}
		}
		faults = append(faults, f)
	}
	if !wholeNumbers(object, 0) {
		return nil, []fault{{cause: errTooDeep.Error()}}
	}
	return object, faults
}

// wholeNumbers applies fastyaml.AsSent throughout x, and reports whether x is within maxDepth.
func wholeNumbers(x any, depth int) bool {
	ok := depth <= maxDepth
	switch x := x.(type) {
	case map[string]any:
		for key, child := range x {
			if f, isFloat := child.(float64); isFloat {
				x[key] = fastyaml.AsSent(f)
			}
			ok = ok && wholeNumbers(child, depth+1)
		}
	case []any:
		for i, child := range x {
			if f, isFloat := child.(float64); isFloat {
				x[i] = fastyaml.AsSent(f)
			}
			ok = ok && wholeNumbers(child, depth+1)
		}
	}
	return ok
}

// outline borrows the YAML parser, which unlike the JSON one keeps line numbers.
func (v jsonValue) outline() func() *yaml.Node { return lazyOutline(v.span) }

func (v jsonValue) withFastTree(use func(*fastyaml.Node)) { withFastTree(v.text, use) }

func lazyOutline(s span) func() *yaml.Node {
	return sync.OnceValue(func() *yaml.Node {
		roots, _ := parseYAML(place{}, s.text, s.line)
		if len(roots) != 1 {
			return nil
		}
		return roots[0]
	})
}
