package compat

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// installed leaves out what changes with each release: versions, the dashboard's
// panels, and the queries and texts of the alerts.
var installed = comparison{
	unpinned: []string{"helm.sh/chart", "data", "expr", "summary", "description"},
	growing:  []string{"*"},
}

// raisedRequest is the one default of the chart that has changed: the release's request for memory held only a small
// network. docs/how-to/upgrade.md tells of it, and test/install checks that a user's lower limit still works.
func raisedRequest(loss string) bool {
	return strings.HasSuffix(loss, `.resources.requests.memory was "128Mi", and is "512Mi"`)
}

// checkInstalled compares the objects that a way of installing gives, but for the
// CRDs' specs, which have a test of their own.
func checkInstalled(t *testing.T, r release, name, manifests string) {
	t.Helper()
	objects := parseYAML(t, manifests)
	for _, object := range objects {
		if field[string](object, "kind") == "CustomResourceDefinition" {
			delete(field[map[string]any](object), "spec")
			delete(field[map[string]any](object, "metadata", "annotations"), "controller-gen.kubebuilder.io/version")
		}
		data := field[map[string]any](object, "data")
		for file := range data {
			data[file] = ""
		}
	}
	is := byName(objects)
	was := field[map[string]any](parseJSON(t, r.recorded(t, filepath.Join("install", name+".json"), formatJSON(t, is))))
	report(t, slices.DeleteFunc(installed.losses(name, was, is), raisedRequest))
}

func TestTheChartKeepsItsValues(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		chart := filepath.Join(source, "charts", "trunkline")
		defaults := read(t, filepath.Join(chart, "values.yaml"))
		changed := comparison{}.losses("values", parseYAML(t, r.recorded(t, "install/values.yaml", defaults))[0], parseYAML(t, defaults)[0])
		report(t, slices.DeleteFunc(changed, raisedRequest))

		schema := read(t, filepath.Join(chart, "values.schema.json"))
		was := r.recorded(t, "install/values.schema.json", schema)
		report(t, schemaLosses("values", field[map[string]any](parseJSON(t, was)), field[map[string]any](parseJSON(t, schema))))

		// A value that no template reads any more is lost too.
		renderer := strings.TrimSpace(output(t, root, "", filepath.Join(root, "hack", "tool.sh"), "render"))
		checkInstalled(t, r, "chart-default", output(t, root, "image: {tag: v1}", renderer, chart, "eu", "network"))
		checkInstalled(t, r, "chart-every-value", output(t, root, read(t, input("values.yaml")), renderer, chart, "eu", "network"))
	})
}

func TestTheKustomizationsKeepTheirObjects(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		kubectl := filepath.Join(strings.TrimSpace(output(t, root, "", filepath.Join(root, "hack", "assets.sh"))), "kubectl")
		checkInstalled(t, r, "manifest", read(t, filepath.Join(source, "deploy", "install.yaml")))
		// Users' own kustomizations refer to these folders, and patch their objects by name.
		for _, folder := range []string{"crd", "default", "overlays/monitored", "overlays/pcep", "overlays/pcep-tls", "overlays/shard", "overlays/single"} {
			is := map[string]any{}
			for name := range byName(parseYAML(t, output(t, source, "", kubectl, "kustomize", filepath.Join("config", folder)))) {
				is[name] = true
			}
			was := r.recorded(t, filepath.Join("install", "kustomize-"+filepath.Base(folder)+".json"), formatJSON(t, is))
			report(t, comparison{}.losses("config/"+folder, parseJSON(t, was), is))
		}
	})
}
