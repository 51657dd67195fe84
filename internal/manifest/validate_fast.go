package manifest

import (
	"encoding/json"
	"io/fs"
	"reflect"
	"sync"

	metavalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	kjson "sigs.k8s.io/json"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/config/crd"
	"github.com/trunkline-te/trunkline/internal/manifest/fastcheck"
	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// fastKind is one CRD, compiled for the objects in which there is nothing to report.
type fastKind struct {
	namespaced bool
	schema     *fastcheck.Schema
	decode     fastyaml.Decoder
}

// fastKinds leaves out a CRD that it cannot read. The server's validator then judges all objects of that kind.
var fastKinds = sync.OnceValue(func() map[string]*fastKind {
	kinds := map[string]*fastKind{}
	paths, _ := fs.Glob(crd.Bases, "bases/*.yaml")
	for _, path := range paths {
		text, _ := crd.Bases.ReadFile(path)
		spec := new(fastyaml.Parser).Parse(string(text)).Get("spec")
		kind, scope, versions := spec.Get("names").Get("kind"), spec.Get("scope"), spec.Get("versions")
		if kind == nil || scope == nil || versions == nil {
			continue
		}
		for _, version := range versions.Children {
			name, schema := version.Get("name"), version.Get("schema").Get("openAPIV3Schema")
			if name != nil && name.Text == v1alpha1.GroupVersion.Version && schema != nil {
				decoder := fastyaml.NewDecoder(reflect.TypeOf(newObject(kind.Text)).Elem(), ownDecoders)
				kinds[kind.Text] = &fastKind{scope.Text == "Namespaced", fastcheck.Compile(schema), decoder}
			}
		}
	}
	return kinds
})

var ownDecoders = map[reflect.Type]fastyaml.Decoder{
	reflect.TypeFor[v1alpha1.Bandwidth](): decodeText,
	reflect.TypeFor[v1alpha1.Duration]():  decodeText,
	// fastMetadata has filled it in.
	reflect.TypeFor[metav1.ObjectMeta](): func(*fastyaml.Node, reflect.Value) bool { return true },
}

func decodeText(n *fastyaml.Node, into reflect.Value) bool {
	into.SetString(n.Text)
	return n.Kind == fastyaml.String || n.Kind == fastyaml.Int
}

// admitFast returns the object that admit would, if it is certain that admit would find no fault and give no warning.
// Otherwise it returns nil. Text that kubectl cannot print needs no check, as the fast parser declines it.
func admitFast(root *fastyaml.Node, h header) metav1.Object {
	k := fastKinds()[h.kind]
	// The items of a typed list may lack their kind, which a rule could speak of.
	if k == nil || root.Get("kind") == nil || root.Get("kind").Text != h.kind || root.Get("apiVersion") == nil {
		return nil
	}
	object := newObject(h.kind)
	meta, _ := object.(metav1.ObjectMetaAccessor).GetObjectMeta().(*metav1.ObjectMeta)
	if !fastMetadata(root.Get("metadata"), k.namespaced, meta) || !k.schema.Vouch(root) || !k.decode(root, reflect.ValueOf(object).Elem()) {
		return nil
	}
	const addedMetadata = 100 // the generation and the namespace
	if jsonSizeBound(root)+addedMetadata > maxStoredSize {
		return nil
	}
	return object
}

// fastMetadata fills in meta as the server would store it, and reports whether it is valid.
func fastMetadata(n *fastyaml.Node, namespaced bool, meta *metav1.ObjectMeta) bool {
	if n == nil || n.Kind != fastyaml.Mapping {
		return false
	}
	for _, entry := range n.Children {
		switch {
		case entry.Key == "name" && entry.Kind == fastyaml.String:
			meta.Name = entry.Text
		case entry.Key == "namespace" && entry.Kind == fastyaml.String:
			meta.Namespace = entry.Text
		default:
			*meta = metav1.ObjectMeta{}
			return richMetadata(n, namespaced, meta)
		}
	}
	defaultMetadata(meta, namespaced)
	return len(metavalidation.NameIsDNSSubdomain(meta.Name, false)) == 0 &&
		(!namespaced || meta.Namespace == metav1.NamespaceDefault || len(metavalidation.ValidateNamespaceName(meta.Namespace, false)) == 0)
}

// richMetadata is fastMetadata for more than a name and a namespace, which it leaves to the server's code.
func richMetadata(n *fastyaml.Node, namespaced bool, meta *metav1.ObjectMeta) bool {
	content := map[string]any{"metadata": n.Value()}
	if len(checkMetadata(content, namespaced, metavalidation.NameIsDNSSubdomain, &origin{})) > 0 {
		return false
	}
	text, err := json.Marshal(content["metadata"])
	return err == nil && kjson.UnmarshalCaseSensitivePreserveInts(text, meta) == nil
}

// jsonSizeBound is at least the length of a node as JSON, with its key and a comma.
func jsonSizeBound(n *fastyaml.Node) int {
	const longestNumber = 25
	size := len(`"":"",`) + escapedSizeBound(n.Key) + escapedSizeBound(n.Text)
	if n.Kind != fastyaml.String && n.Kind != fastyaml.Int && len(n.Children) == 0 {
		size += longestNumber
	}
	for i := range n.Children {
		size += jsonSizeBound(&n.Children[i])
	}
	return size
}

func escapedSizeBound(text string) int {
	size := len(text)
	for i := range len(text) {
		switch text[i] {
		case '\n', '"', '&', '<', '>', '\\':
			size += len(`u003c`)
		}
	}
	return size
}
