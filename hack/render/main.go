// Command render prints a Helm chart's manifests, as `helm template --include-crds`
// does. It uses Helm's own loader, schema check and engine, and builds in a
// fraction of the time that Helm takes.
package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"helm.sh/helm/v4/pkg/chart/common"
	"helm.sh/helm/v4/pkg/chart/common/util"
	"helm.sh/helm/v4/pkg/chart/v2/loader"
	"helm.sh/helm/v4/pkg/engine"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "render:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 3 {
		return errors.New("usage: render CHART RELEASE NAMESPACE <values.yaml")
	}
	chart, err := loader.Load(args[0])
	if err != nil {
		return err
	}
	given, err := loader.LoadValues(os.Stdin)
	if err != nil {
		return err
	}
	values, err := util.ToRenderValues(chart, given, common.ReleaseOptions{Name: args[1], Namespace: args[2], Revision: 1, IsInstall: true}, nil)
	if err != nil {
		return err
	}
	files, err := engine.Render(chart, values)
	if err != nil {
		return err
	}
	for _, crd := range chart.CRDObjects() {
		fmt.Printf("---\n# Source: %s\n%s\n", crd.Filename, crd.File.Data)
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if path.Ext(name) == ".yaml" && strings.TrimSpace(files[name]) != "" {
			fmt.Printf("---\n# Source: %s\n%s\n", name, files[name])
		}
	}
	return nil
}
