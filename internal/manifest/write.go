package manifest

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	goyaml "go.yaml.in/yaml/v2" // YAML 1.1, so it quotes all that kubectl would misread
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	kjson "sigs.k8s.io/json"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// WriteList writes objects as a v1 List, in the format "json" or "yaml", laid
// out as kubectl get lays it out.
func WriteList(w io.Writer, format string, objects []runtime.Object) error {
	var l layout
	switch format {
	case "json":
		l = jsonList("{\n", len(objects))
	case "yaml":
		l = layout{
			opening: "apiVersion: v1\nitems:\n",
			closing: "kind: List\nmetadata:\n  resourceVersion: \"\"\n",
			encode:  func(content any) ([]byte, error) { return goyaml.Marshal([]any{content}) },
			appendFast: func(out []byte, object *fastyaml.Node) ([]byte, bool) {
				return (&fastyaml.Node{Kind: fastyaml.Sequence, Children: []fastyaml.Node{*object}}).AppendYAML(out)
			},
		}
		if len(objects) == 0 {
			l.opening = "apiVersion: v1\nitems: []\n"
		}
	default:
		return fmt.Errorf("unknown format %q: use json or yaml", format)
	}
	return l.write(w, objects)
}

// WriteListWith writes a JSON List that also has the fields of a struct, which must have some.
// Whatever reads a List can read it.
func WriteListWith(w io.Writer, fields any, objects []runtime.Object) error {
	text, err := json.MarshalIndent(fields, "", "    ")
	if err != nil {
		return err
	}
	return jsonList(strings.TrimSuffix(string(text), "\n}")+",\n", len(objects)).write(w, objects)
}

// jsonList is the layout of a List of so many items, whose own fields follow some opening text.
func jsonList(opening string, items int) layout {
	l := layout{
		opening: opening + "    \"apiVersion\": \"v1\",\n    \"items\": [",
		between: ",",
		closing: "],\n    \"kind\": \"List\",\n    \"metadata\": {\n        \"resourceVersion\": \"\"\n    }\n}\n",
		encode: func(content any) ([]byte, error) {
			text, err := json.MarshalIndent(content, "        ", "    ")
			return append([]byte("\n        "), text...), err
		},
		appendFast: func(out []byte, object *fastyaml.Node) ([]byte, bool) {
			return object.AppendJSON(append(out, "\n        "...), "        ", "    "), true
		},
	}
	if items > 0 {
		l.closing = "\n    " + l.closing
	}
	return l
}

// WriteStream writes objects as YAML documents, the form to keep in Git.
func WriteStream(w io.Writer, objects []runtime.Object) error {
	appendFast := func(out []byte, object *fastyaml.Node) ([]byte, bool) { return object.AppendYAML(out) }
	return layout{between: "---\n", encode: goyaml.Marshal, appendFast: appendFast}.write(w, objects)
}

type layout struct {
	opening, between, closing string
	encode                    func(content any) ([]byte, error)
	// appendFast gives the same text as encode, or declines.
	appendFast func(out []byte, object *fastyaml.Node) ([]byte, bool)
}

// write encodes on all cores, a batch at a time so that memory stays flat.
func (l layout) write(w io.Writer, objects []runtime.Object) error {
	const batchSize = 256
	out := bufio.NewWriterSize(w, 64<<10) // it keeps the first error for Flush
	_, _ = out.WriteString(l.opening)
	separator := ""
	texts, errs := make([][]byte, batchSize), make([]error, batchSize)
	for batch := range slices.Chunk(objects, batchSize) {
		inParallel(len(batch), func(i int) { texts[i], errs[i] = l.textOf(batch[i], texts[i][:0]) })
		if err := errors.Join(errs...); err != nil {
			return err
		}
		for _, text := range texts[:len(batch)] {
			_, _ = out.WriteString(separator)
			if _, err := out.Write(text); err != nil {
				return err
			}
			separator = l.between
		}
	}
	_, _ = out.WriteString(l.closing)
	return out.Flush()
}

// textOf encodes an object, with the kind that a Go value may leave blank. It may use the memory of spare.
func (l layout) textOf(object runtime.Object, spare []byte) (text []byte, err error) {
	source, err := json.Marshal(object)
	if err != nil {
		return nil, err
	}
	done := false
	withFastTree(source, func(root *fastyaml.Node) {
		for key, value := range typeFields(object) {
			root.Children = slices.DeleteFunc(root.Children, func(entry fastyaml.Node) bool { return entry.Key == key })
			root.Children = append(root.Children, fastyaml.Node{Kind: fastyaml.String, Key: key, Text: value})
		}
		text, done = l.appendFast(spare, root)
	})
	if done {
		return text, nil
	}
	var content map[string]any
	if err := kjson.UnmarshalCaseSensitivePreserveInts(source, &content); err != nil {
		return nil, err
	}
	for key, value := range typeFields(object) {
		content[key] = value
	}
	return l.encode(content)
}

// typeFields yields the apiVersion and the kind of an object that Read could return.
func typeFields(object runtime.Object) iter.Seq2[string, string] {
	apiVersion, kind := v1alpha1.GroupVersion.String(), ""
	switch object.(type) {
	case *v1alpha1.Topology:
		kind = v1alpha1.KindTopology
	case *v1alpha1.TrafficProfile:
		kind = v1alpha1.KindTrafficProfile
	case *v1alpha1.LSPRequest:
		kind = v1alpha1.KindLSPRequest
	case *corev1.Namespace:
		apiVersion, kind = "v1", kindNamespace
	}
	return func(yield func(key, value string) bool) {
		if kind != "" && yield("apiVersion", apiVersion) {
			yield("kind", kind)
		}
	}
}
