package manifest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"slices"

	"go.yaml.in/yaml/v3"
	"k8s.io/apimachinery/pkg/api/equality"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// Rewrite changes the Topology old to now in a YAML file, and keeps the file's comments, its order
// and its other objects. The two may differ in the fields of nodes and links, and by new ones at the
// end. It returns false for a file that cannot be edited so, such as JSON or a List.
func Rewrite(text []byte, old, now *v1alpha1.Topology) ([]byte, bool) {
	if equality.Semantic.DeepEqual(&old.Spec, &now.Spec) {
		return text, true
	}
	documents, err := parseDocuments(text)
	found := slices.IndexFunc(documents, func(document *yaml.Node) bool {
		root := document.Content[0]
		return member(root, "kind").Value == v1alpha1.KindTopology && member(member(root, "metadata"), "name").Value == old.Name
	})
	if err != nil || found < 0 || documents[found].Content[0].Style == yaml.FlowStyle {
		return nil, false
	}
	spec := member(documents[found].Content[0], "spec")
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if len(spec.Content) > 0 && member(spec, "nodes").Column == spec.Content[0].Column {
		encoder.CompactSeqIndent()
	}
	err = errors.Join(rewriteList(spec, "nodes", old.Spec.Nodes, now.Spec.Nodes), rewriteList(spec, "links", old.Spec.Links, now.Spec.Links))
	for _, document := range documents {
		err = errors.Join(err, encoder.Encode(document))
	}
	err = errors.Join(err, encoder.Close())
	return out.Bytes(), err == nil && holds(out.Bytes(), now)
}

// holds reads the result back, since an edit can reach further than meant through YAML's anchors.
func holds(text []byte, want *v1alpha1.Topology) bool {
	set, err := Read([]string{textfile.Stdin}, bytes.NewReader(text))
	return err == nil && slices.ContainsFunc(set.Topologies, func(t *v1alpha1.Topology) bool {
		return t.Name == want.Name && equality.Semantic.DeepEqual(&t.Spec, &want.Spec)
	})
}

func parseDocuments(text []byte) (documents []*yaml.Node, err error) {
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		document := &yaml.Node{}
		switch err := decoder.Decode(document); {
		case errors.Is(err, io.EOF):
			return documents, nil
		case err != nil:
			return nil, err
		case len(document.Content) > 0:
			documents = append(documents, document)
		}
	}
}

// member is a mapping's value for a key, or an empty node.
func member(mapping *yaml.Node, key string) *yaml.Node {
	for i := 0; mapping.Kind == yaml.MappingNode && i+1 < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return mapping.Content[i+1]
		}
	}
	return &yaml.Node{}
}

// ensureMember is member, but adds the key if it is missing.
func ensureMember(mapping *yaml.Node, key string) *yaml.Node {
	value := member(mapping, key)
	if value.Kind == 0 {
		mapping.Content = append(mapping.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, value)
	}
	return value
}

func rewriteList[T any](spec *yaml.Node, key string, old, now []T) error {
	if len(now) == 0 {
		return nil
	}
	list := ensureMember(spec, key)
	if len(old) == 0 {
		*list = yaml.Node{Kind: yaml.SequenceNode}
	}
	if list.Kind != yaml.SequenceNode || len(list.Content) != len(old) {
		return errors.New("the list is not written out")
	}
	for i := range now {
		var before any = struct{}{}
		if i < len(old) {
			before = old[i]
		} else {
			list.Content = append(list.Content, &yaml.Node{Kind: yaml.MappingNode, Style: lastStyle(list)})
		}
		if err := rewriteItem(list.Content[i], before, now[i]); err != nil {
			return err
		}
	}
	return nil
}

func lastStyle(list *yaml.Node) yaml.Style {
	if len(list.Content) == 0 {
		return 0
	}
	return list.Content[len(list.Content)-1].Style
}

// rewriteItem sets the fields that differ.
func rewriteItem(item *yaml.Node, old, now any) error {
	if reflect.DeepEqual(old, now) {
		return nil
	}
	before, oldErr := fieldsOf(old)
	after, err := fieldsOf(now)
	if err := errors.Join(oldErr, err); err != nil {
		return err
	}
	for field := range slices.Chunk(after.Content, 2) {
		var was, is any
		if err := errors.Join(member(before, field[0].Value).Decode(&was), field[1].Decode(&is)); err != nil {
			return err
		}
		if reflect.DeepEqual(was, is) {
			continue
		}
		value := ensureMember(item, field[0].Value)
		comment := value.LineComment
		if err := value.Encode(is); err != nil {
			return err
		}
		value.LineComment = comment
	}
	return nil
}

// fieldsOf is a mapping with a value's JSON fields, in their order.
func fieldsOf(value any) (*yaml.Node, error) {
	text, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	var document yaml.Node
	if err := yaml.Unmarshal(text, &document); err != nil {
		return nil, err
	}
	return document.Content[0], nil
}
