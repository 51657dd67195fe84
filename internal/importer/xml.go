package importer

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// xmlFormats lists the dialects of XML by their root, in lower case. Each reads a network, demands or both.
var xmlFormats = map[string]struct{ network, demands func(*reader, *element) error }{
	"graphml":           {network: (*reader).graphML},
	"gexf":              {network: (*reader).gexf},
	"trafficmatrixfile": {demands: (*reader).totemDemands},
	"network": {
		network: func(r *reader, root *element) error { return r.addSNDlib(sndlibFromXML(root), true) },
		demands: func(r *reader, root *element) error { return r.addSNDlib(sndlibFromXML(root), false) },
	},
}

var xmlOpening = lazyregexp.New(`(?i)\A<(?:[?!]|graphml|gexf|network[\s>]|trafficmatrixfile)`)

// isXML tells a document from a table under a title such as "<draft> links".
func isXML(text []byte) bool {
	text = bytes.TrimSpace(text)
	return xmlOpening.Match(head(text)) || bytes.HasPrefix(text, []byte("<")) && bytes.HasSuffix(text, []byte(">"))
}

// parseXML returns the root. It knows HTML's entities. Those that a DTD declares are
// not expanded, but refused where they are used.
func parseXML(file textfile.File) (*element, error) {
	if bytes.Count(file.Text, []byte("<")) > 2*maxElements || bytes.Count(file.Text, []byte("=")) > 4*maxElements {
		return nil, file.At(1).Errorf("has more than the limit of %d elements", maxElements)
	}
	decoder := xml.NewDecoder(bytes.NewReader(file.Text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	decoder.Entity = xml.HTMLEntity
	t := newTree(file)
	for {
		line, _ := decoder.InputPos()
		at := file.At(line)
		token, err := decoder.Token()
		var fault *xml.SyntaxError
		switch {
		case errors.Is(err, io.EOF) && len(t.top().children) == 1:
			return t.top().children[0], nil
		case errors.Is(err, io.EOF):
			return nil, at.Errorf("XML must have one root element, and this has %d", len(t.top().children))
		case errors.As(err, &fault):
			return nil, file.At(fault.Line).Errorf("is not well-formed XML: %.200s", fault.Msg)
		case err != nil:
			return nil, at.Errorf("%w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := t.push(&element{at: at, name: token.Name.Local, attributes: token.Attr}); err != nil {
				return nil, err
			}
		case xml.EndElement:
			t.pop()
		case xml.CharData:
			t.top().content = append(t.top().content, token...)
		}
	}
}

func (r *reader) xmlNetwork(file textfile.File) error {
	root, err := parseXML(file)
	if err != nil {
		return err
	}
	switch format, known := xmlFormats[strings.ToLower(root.name)]; {
	case !known:
		return refuseXML(root, networkFormats)
	case format.network == nil:
		return root.at.Errorf("holds demands, and no network (the graph comes first, then the demands)")
	default:
		return format.network(r, root)
	}
}

func (r *reader) xmlDemands(file textfile.File) error {
	root, err := parseXML(file)
	if err != nil {
		return err
	}
	switch format, known := xmlFormats[strings.ToLower(root.name)]; {
	case !known:
		return refuseXML(root, demandFormats)
	case format.demands == nil:
		return r.noDemands(file)
	default:
		return format.demands(r, root)
	}
}
