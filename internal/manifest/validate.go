package manifest

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"sync"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/listtype"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/objectmeta"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/pruning"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/validation"
	metavalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	kjson "sigs.k8s.io/json"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/config/crd"
	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// maxStoredSize is the largest object that etcd stores by default.
const maxStoredSize = 3 << 19

// kindSchema is one CRD, compiled as the API server compiles it.
type kindSchema struct {
	namespaced bool
	structural *schema.Structural
	openAPI    validation.SchemaValidator // all but the items of longLists
	longLists  []longList
	rules      func() *cel.Validator // compiled on first use, the slow part
}

var kindSchemas = sync.OnceValues(func() (map[string]*kindSchema, error) {
	paths, err := fs.Glob(crd.Bases, "bases/*.yaml")
	if err != nil {
		return nil, err
	}
	schemas := map[string]*kindSchema{}
	for _, path := range paths {
		text, err := crd.Bases.ReadFile(path)
		if err != nil {
			return nil, err
		}
		var definition apiextensionsv1.CustomResourceDefinition
		if err := yaml.Unmarshal(text, &definition); err != nil {
			return nil, err
		}
		schemas[definition.Spec.Names.Kind], err = compile(&definition)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return schemas, nil
})

func compile(definition *apiextensionsv1.CustomResourceDefinition) (*kindSchema, error) {
	for _, version := range definition.Spec.Versions {
		if version.Name != v1alpha1.GroupVersion.Version {
			continue
		}
		var props apiextensions.JSONSchemaProps
		err := apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(version.Schema.OpenAPIV3Schema, &props, nil)
		if err != nil {
			return nil, err
		}
		k := &kindSchema{namespaced: definition.Spec.Scope == apiextensionsv1.NamespaceScoped}
		k.structural, err = schema.NewStructural(&props)
		if err != nil {
			return nil, err
		}
		rest := props.DeepCopy()
		k.longLists, err = detachLongLists(rest)
		if err != nil {
			return nil, err
		}
		k.openAPI, _, err = validation.NewSchemaValidator(rest)
		if err != nil {
			return nil, err
		}
		k.rules = sync.OnceValue(func() *cel.Validator { return cel.NewValidator(k.structural, true, celconfig.PerCallLimit) })
		return k, nil
	}
	return nil, fmt.Errorf("has no version %s", v1alpha1.GroupVersion.Version)
}

// admit takes one object through the steps of a strict create. It departs from
// the server in keeping the status, which it holds to the schema as well.
func admit(v value, h header, file string) (result verdict) {
	v.withFastTree(func(root *fastyaml.Node) { result.object = admitFast(root, h) })
	if obj := result.object; obj != nil {
		result.origin = &origin{file: file, line: v.firstLine(), object: labelOf(h.kind, obj.GetNamespace(), obj.GetName()), outline: v.outline()}
	} else {
		result = admitAsServer(v, h, file)
	}
	if h.kind == v1alpha1.KindLSPRequest {
		result.origin.outline = nil // requests are many and short: their first line is near enough
	}
	return result
}

// admitAsServer runs the server's own code, which alone refuses objects and words the faults.
func admitAsServer(v value, h header, file string) verdict {
	content, faults := v.content()
	o := &origin{file: file, line: v.firstLine(), object: label(h.kind, content), outline: v.outline()}
	result := verdict{origin: o}
	if content != nil {
		content["apiVersion"], content["kind"] = h.apiVersion, h.kind
		faults = append(faults, check(h.kind, content, o)...)
	}
	if len(faults) == 0 {
		object, size, err := typed(h.kind, content)
		if err != nil {
			faults = append(faults, fault{cause: err.Error()})
		}
		if size > maxStoredSize {
			result.warnings = append(result.warnings, o.describe("", fmt.Sprintf("takes %d bytes as JSON, and a cluster stores at most 1.5 MiB in one object", size)))
		}
		if warning := unprintableWarning(content["spec"], o); warning != "" {
			result.warnings = append(result.warnings, warning)
		}
		result.object = object
	}
	result.faults = o.describeAll(faults)
	return result
}

func check(kind string, content map[string]any, o *origin) []fault {
	if kind == kindNamespace {
		return checkMetadata(content, false, metavalidation.ValidateNamespaceName, o)
	}
	schemas, err := kindSchemas()
	if err != nil {
		return []fault{{cause: "the built-in CRDs are damaged: " + err.Error()}}
	}
	k := schemas[kind]
	faults := checkMetadata(content, k.namespaced, metavalidation.NameIsDNSSubdomain, o)

	// Metadata has had its check, and the schemas say nothing more about it.
	metadata := content["metadata"]
	delete(content, "metadata")
	defer func() { content["metadata"] = metadata }()

	if tooMany := overlong(nil, content, k.structural); len(tooMany) > 0 {
		return append(faults, tooMany...)
	}
	for _, path := range pruning.PruneWithOptions(content, k.structural, true, schema.UnknownFieldPathOptions{TrackUnknownFieldPaths: true}) {
		faults = append(faults, unknownField(path, k.structural))
	}
	defaulting.PruneNonNullableNullsWithoutDefaults(content, k.structural)
	defaulting.Default(content, k.structural)
	errs := validation.ValidateCustomResource(nil, content, k.openAPI)
	for _, list := range k.longLists {
		errs = append(errs, list.validate(content)...)
	}
	errs = append(errs, listtype.ValidateListSetsAndMaps(nil, k.structural, content)...)
	if !slices.ContainsFunc(errs, blocksRules) {
		broken, _ := k.rules().Validate(context.Background(), nil, k.structural, content, nil, celconfig.RuntimeCELCostBudget)
		errs = append(errs, broken...)
	}
	return append(faults, explain(errs, k.structural, o)...)
}

// blocksRules picks the errors after which the server runs no CEL rule, because
// the rules' types and cost estimates no longer hold.
func blocksRules(err *field.Error) bool {
	return slices.Contains([]field.ErrorType{
		field.ErrorTypeNotSupported, field.ErrorTypeRequired, field.ErrorTypeTooLong, field.ErrorTypeTooMany, field.ErrorTypeTypeInvalid,
	}, err.Type)
}

// checkMetadata validates the metadata, and leaves it in content as the server would store it.
func checkMetadata(content map[string]any, namespaced bool, validName metavalidation.ValidateNameFunc, o *origin) []fault {
	meta, _, unknown, err := objectmeta.GetObjectMetaWithOptions(content, objectmeta.ObjectMetaOptions{ReturnUnknownFieldPaths: true})
	if err != nil {
		return malformedMetadata(content["metadata"], err, o)
	}
	if meta == nil {
		meta = &metav1.ObjectMeta{}
	}
	var faults []fault
	for _, path := range unknown {
		faults = append(faults, unknownField(path, nil))
	}
	defaultMetadata(meta, namespaced)
	content["metadata"] = meta
	if meta.Name == "" {
		return append(faults, fault{path: "metadata.name", cause: "Required value"})
	}
	return append(faults, explain(metavalidation.ValidateObjectMeta(meta, namespaced, validName, field.NewPath("metadata")), nil, o)...)
}

func defaultMetadata(meta *metav1.ObjectMeta, namespaced bool) {
	switch {
	case !namespaced:
		meta.Namespace = ""
	case meta.Namespace == "":
		meta.Namespace = metav1.NamespaceDefault
	}
	if meta.Generation == 0 {
		meta.Generation = 1
	}
}

func newObject(kind string) metav1.Object {
	switch kind {
	case v1alpha1.KindTopology:
		return &v1alpha1.Topology{}
	case v1alpha1.KindTrafficProfile:
		return &v1alpha1.TrafficProfile{}
	case v1alpha1.KindLSPRequest:
		return &v1alpha1.LSPRequest{}
	}
	return &corev1.Namespace{}
}

func typed(kind string, content map[string]any) (object metav1.Object, size int, err error) {
	object = newObject(kind)
	text, err := json.Marshal(content)
	if err == nil {
		err = kjson.UnmarshalCaseSensitivePreserveInts(text, object)
	}
	if err != nil {
		return nil, 0, err
	}
	if namespace, ok := object.(*corev1.Namespace); ok {
		// The server gives every namespace this label, and selectors rely on it.
		metav1.SetMetaDataLabel(&namespace.ObjectMeta, corev1.LabelMetadataName, namespace.Name)
	}
	return object, len(text), nil
}
