package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	yaml "go.yaml.in/yaml/v3"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// value is a parsed document or list item, in either syntax.
type value interface {
	firstLine() int
	header() (h header, isObject bool)
	items() ([]value, error)
	// content is nil if the faults leave nothing to validate.
	content() (map[string]any, []fault)
	// outline gives a way to the tree with line numbers; the tree may be nil.
	outline() func() *yaml.Node
	// withFastTree calls use with the fast parser's tree, if there is one.
	withFastTree(use func(*fastyaml.Node))
}

// header is enough of an object to tell whose it is.
type header struct {
	apiVersion, kind  string
	hasBody, hasItems bool
	secondKindLine    int
}

// place is what a value takes from its surroundings.
type place struct {
	file     string
	inFolder bool
	// The items of a typed list may leave out what its kind implies.
	apiVersion, kind string
	lists            int
}

const (
	kindNamespace = "Namespace"
	maxListDepth  = 8
)

var (
	ourKinds = []string{v1alpha1.KindTopology, v1alpha1.KindTrafficProfile, v1alpha1.KindLSPRequest}

	errItemsTwice  = errors.New("duplicate field")
	errItemsNoList = errors.New("must be a list")
)

// judge decides what v is, and validates it if it is ours.
func judge(v value, at place) []verdict {
	h, isObject := v.header()
	if h.apiVersion == "" && h.kind == "" {
		h.apiVersion, h.kind = at.apiVersion, at.kind
	}
	line, ours := v.firstLine(), v1alpha1.GroupVersion.String()
	itemKind, isList := strings.CutSuffix(h.kind, "List")
	switch {
	case h.secondKindLine > 0:
		return refuse(at.file, h.secondKindLine, "kind: duplicate field: is a --- missing between two objects?")
	case !resemblesOurGroup(h.apiVersion) && h.kind == "" && !h.hasBody && !h.hasItems && at.inFolder && at.lists == 0:
		return []verdict{{warnings: []string{fmt.Sprintf("%s:%d: skipped: it is not a Kubernetes object", at.file, line)}}}
	case !isObject:
		return refuse(at.file, line, "expected an object with apiVersion and kind; several go in a List, or between --- lines")
	case h.kind == "":
		return refuse(at.file, line, "kind: Required value, such as %s", strings.Join(ourKinds, ", "))
	case isList && h.hasItems:
		at.apiVersion, at.kind = "", ""
		if itemKind != "" {
			at.apiVersion, at.kind = h.apiVersion, itemKind
		}
		return judgeItems(v, at)
	case isList && (itemKind == "" || slices.Contains(ourKinds, itemKind)):
		return refuse(at.file, line, "%s: items: Required value", h.kind)
	case h.apiVersion == ours && slices.Contains(ourKinds, h.kind), h.apiVersion == "v1" && h.kind == kindNamespace:
		return []verdict{admit(v, h, at.file)}
	case resemblesOurGroup(h.apiVersion) && !slices.Contains(ourKinds, h.kind):
		return refuse(at.file, line, "kind: %q is not a kind of %s%s", clip(h.kind), ours, suggest(h.kind, ourKinds, "kinds"))
	case slices.Contains(ourKinds, h.kind) && !isNamesake(v, h):
		return refuse(at.file, line, "%s: apiVersion: must be %q, not %q", label(h.kind, contentOf(v)), ours, clip(h.apiVersion))
	case h.apiVersion == "":
		return refuse(at.file, line, "%s: apiVersion: Required value", clip(h.kind))
	}
	return []verdict{{passedBy: h.kind}}
}

func judgeItems(list value, at place) []verdict {
	at.lists++
	if at.lists > maxListDepth {
		return refuse(at.file, list.firstLine(), "Lists are nested deeper than the limit of %d", maxListDepth)
	}
	items, err := list.items()
	if err != nil {
		return refuse(at.file, list.firstLine(), "List: items: %v", err)
	}
	verdicts := make([][]verdict, len(items))
	inParallel(len(items), func(i int) { verdicts[i] = judge(items[i], at) })
	return slices.Concat(verdicts...)
}

func resemblesOurGroup(apiVersion string) bool {
	group, _, _ := strings.Cut(strings.ToLower(apiVersion), "/")
	return group == v1alpha1.GroupVersion.Group || group == "trunkline.dev" || editDistance(group, v1alpha1.GroupVersion.Group) <= 3
}

// isNamesake recognises the Topology kinds of other projects, Kueue's for one.
func isNamesake(v value, h header) bool {
	group, _, _ := strings.Cut(h.apiVersion, "/")
	if h.kind != v1alpha1.KindTopology || !strings.Contains(group, ".") ||
		strings.Contains(group, "trunkline") || resemblesOurGroup(group) {
		return false
	}
	spec, _ := contentOf(v)["spec"].(map[string]any)
	return spec["nodes"] == nil && spec["links"] == nil
}

func contentOf(v value) map[string]any {
	content, _ := v.content()
	return content
}

// label names an object as "Kind/name" or "Kind/namespace/name".
func label(kind string, content map[string]any) string {
	metadata, _ := content["metadata"].(map[string]any)
	name, _ := metadata["name"].(string)
	namespace, _ := metadata["namespace"].(string)
	return labelOf(kind, namespace, name)
}

func labelOf(kind, namespace, name string) string {
	if name == "" {
		return kind
	}
	if kind == v1alpha1.KindLSPRequest {
		name = cmp.Or(namespace, "default") + "/" + name
	}
	return kind + "/" + clip(name)
}
