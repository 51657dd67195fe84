package compat

import (
	"compress/gzip"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
)

const module = "github.com/trunkline-te/trunkline"

// exportedPackages loads the packages that another module can import. Those under test/ are for the tests alone.
func exportedPackages(t *testing.T) (packages []*types.Package) {
	var paths []string
	for _, path := range strings.Fields(output(t, source, "", "go", "list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")) {
		if !strings.Contains(path+"/", "/internal/") && !strings.HasPrefix(path, module+"/test/") {
			paths = append(paths, path)
		}
	}
	compiled := map[string]string{}
	for line := range strings.Lines(output(t, source, "", "go", append([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	for _, path := range paths {
		pkg, err := loader.Import(path)
		must(t, err)
		packages = append(packages, pkg)
	}
	return packages
}

func TestTheGoAPIStaysCompatible(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		is := exportedPackages(t)
		// The record is export data, as `apidiff -w` writes it, but with no file names.
		var bundle strings.Builder
		compressor := gzip.NewWriter(&bundle)
		must(t, gcexportdata.WriteBundle(compressor, nil, is))
		must(t, compressor.Close())
		recorded, err := gzip.NewReader(strings.NewReader(r.recorded(t, "go-api.gz", bundle.String())))
		must(t, err)
		was, err := gcexportdata.ReadBundle(recorded, token.NewFileSet(), map[string]*types.Package{})
		must(t, err)

		for _, change := range apidiff.ModuleChanges(&apidiff.Module{Path: module, Packages: was}, &apidiff.Module{Path: module, Packages: is}).Changes {
			if !change.Compatible {
				t.Error(change.Message)
			}
		}
	})
}
