package manifest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

type listedFile struct {
	path     string
	inFolder bool // the user named its folder, not the file
}

// listFiles replaces each folder among paths by the manifests under it.
func listFiles(paths []string, faults *Faults) []listedFile {
	var files []listedFile
	for i, path := range paths {
		if path == textfile.Stdin && slices.Contains(paths[:i], path) {
			faults.Add("standard input (-) can be read only once")
			continue
		}
		if info, err := os.Stat(path); path == textfile.Stdin || err != nil || !info.IsDir() {
			if err == nil && isImportable(path) {
				faults.Add(path + ": is not a manifest: turn it into one with 'trunkline import'")
			} else if !isKustomization(path) || err != nil {
				files = append(files, listedFile{path: path})
			}
			continue
		}
		found := walk(path, map[string]bool{}, faults)
		if len(found) == 0 {
			faults.Add(path + ": the folder holds no .yaml, .yml or .json manifest")
		}
		files = append(files, found...)
	}
	// A file that is named, and is also in a folder that is named, counts once.
	listed := map[string]bool{}
	return slices.DeleteFunc(files, func(f listedFile) bool {
		path, err := filepath.Abs(f.path)
		again := err == nil && listed[path]
		listed[path] = true
		return again
	})
}

func isImportable(path string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".graphml", ".gml", ".xml", ".graph", ".demands"}, strings.ToLower(filepath.Ext(path)))
}

// walk follows symbolic links, as a mounted ConfigMap consists of them, and
// enters no folder twice.
func walk(folder string, entered map[string]bool, faults *Faults) []listedFile {
	resolved, err := filepath.Abs(folder)
	if err == nil {
		resolved, err = filepath.EvalSymlinks(resolved)
	}
	var entries []os.DirEntry
	if err == nil && !entered[resolved] {
		entered[resolved] = true
		entries, err = os.ReadDir(folder)
	}
	if err != nil {
		faults.Add(textfile.Named(folder, err).Error())
	}
	var files []listedFile
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		info, err := os.Stat(path)
		switch {
		case err == nil && info.IsDir():
			files = append(files, walk(path, entered, faults)...)
		case hasManifestExtension(path) && !isKustomization(path) && (err != nil || info.Mode().IsRegular()):
			files = append(files, listedFile{path, true})
		}
	}
	return files
}

func hasManifestExtension(path string) bool {
	return slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path)))
}

// isKustomization goes by the name, since such a file need not state its kind.
func isKustomization(path string) bool {
	return slices.Contains([]string{"kustomization.yaml", "kustomization.yml", "kustomization", "kustomizeconfig.yaml"},
		strings.ToLower(filepath.Base(path)))
}
