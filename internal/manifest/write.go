package manifest

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	goyaml "go.yaml.in/yaml/v2" // YAML 1.1, so it quotes all that kubectl would misread
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	kjson "sigs.k8s.io/json"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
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
	}
	if items > 0 {
		l.closing = "\n    " + l.closing
	}
	return l
}

// WriteStream writes objects as YAML documents, the form to keep in Git.
func WriteStream(w io.Writer, objects []runtime.Object) error {
	return layout{between: "---\n", encode: goyaml.Marshal}.write(w, objects)
}

type layout struct {
	opening, between, closing string
	encode                    func(content any) ([]byte, error)
}

// write encodes on all cores, a batch at a time so that memory stays flat.
func (l layout) write(w io.Writer, objects []runtime.Object) error {
	out := bufio.NewWriterSize(w, 64<<10) // it keeps the first error for Flush
	_, _ = out.WriteString(l.opening)
	separator := ""
	for batch := range slices.Chunk(objects, 256) {
		texts, errs := make([][]byte, len(batch)), make([]error, len(batch))
		inParallel(len(batch), func(i int) {
			var content map[string]any
			content, errs[i] = untyped(batch[i])
			if errs[i] == nil {
				texts[i], errs[i] = l.encode(content)
			}
		})
		if err := errors.Join(errs...); err != nil {
			return err
		}
		for _, text := range texts {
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

// untyped gives the object's JSON values, with the kind that a Go value may leave blank.
func untyped(object runtime.Object) (map[string]any, error) {
	text, err := json.Marshal(object)
	if err != nil {
		return nil, err
	}
	var content map[string]any
	if err := kjson.UnmarshalCaseSensitivePreserveInts(text, &content); err != nil {
		return nil, err
	}
	ours := v1alpha1.GroupVersion.String()
	switch object.(type) {
	case *v1alpha1.Topology:
		content["apiVersion"], content["kind"] = ours, v1alpha1.KindTopology
	case *v1alpha1.TrafficProfile:
		content["apiVersion"], content["kind"] = ours, v1alpha1.KindTrafficProfile
	case *v1alpha1.LSPRequest:
		content["apiVersion"], content["kind"] = ours, v1alpha1.KindLSPRequest
	case *corev1.Namespace:
		content["apiVersion"], content["kind"] = "v1", kindNamespace
	}
	return content, nil
}
