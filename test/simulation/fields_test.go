package simulation

import (
	"bytes"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

func isOurs(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && strings.HasSuffix(t.PkgPath(), "/v1alpha1")
}

func markSet(v reflect.Value, set map[string]bool) {
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		markSet(v.Elem(), set)
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			markSet(v.Index(i), set)
		}
	case isOurs(v.Type()):
		for field, value := range v.Fields() {
			if !value.IsZero() {
				set[v.Type().Name()+"."+field.Name] = true
				markSet(value, set)
			}
		}
	}
}

// fieldsOf lists the fields that can be reached from a type.
func fieldsOf(t reflect.Type, all map[string]bool) {
	switch {
	case t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice:
		fieldsOf(t.Elem(), all)
	case isOurs(t):
		for field := range t.Fields() {
			all[t.Name()+"."+field.Name] = true
			fieldsOf(field.Type, all)
		}
	}
}

// notInPlay are the fields that the models cannot give a meaning to.
var notInPlay = []string{
	"Node.PasswordKey", "BGPPeer.PasswordKey", // TCP-MD5 is the kernel's
	// The controller writes these from what a router asks, and the modelled ones only delegate plain tunnels.
	"LSPRequestSpec.RouterLSP", "RouterLSP.RouterLSPName", "RouterLSPName.Name", "RouterLSPName.Endpoint",
	"RouterLSP.Color", "RouterLSP.Query", "RouterLSP.Reverse", "ReverseLSP.Node", "ReverseLSP.RouterLSPName",
}

// A field that is added to the API fails this test until the workload draws it. The objects must also be ones that the CRDs accept.
func TestTheWorkloadSetsEveryField(t *testing.T) {
	set, all := map[string]bool{}, map[string]bool{}
	for seed := uint64(1); seed < 40; seed++ {
		w := newWorld(seed, nil)
		w.build(seed)
		for range 100 {
			w.changeRequest()
			w.changeNetwork()
		}
		var objects []runtime.Object
		for k := range namespaces {
			for _, key := range w.server.keys(k) {
				markSet(part(w.server.store[k][key], "Spec"), set)
				objects = append(objects, asManifest(w.server.store[k][key]))
			}
		}
		var text bytes.Buffer
		must(manifest.WriteStream(&text, objects))
		if _, err := manifest.Read([]string{"-"}, &text); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	for _, spec := range []any{api.TopologySpec{}, api.TrafficProfileSpec{}, api.LSPRequestSpec{}} {
		fieldsOf(reflect.TypeOf(spec), all)
	}
	for _, field := range slices.Sorted(maps.Keys(all)) {
		if !set[field] && !slices.Contains(notInPlay, field) {
			t.Errorf("no object sets %s", field)
		}
	}
}

func asManifest(obj client.Object) runtime.Object {
	obj = shallow(obj)
	part(obj, "Status").SetZero()
	obj.GetObjectKind().SetGroupVersionKind(api.GroupVersion.WithKind(reflect.TypeOf(obj).Elem().Name()))
	return obj
}
