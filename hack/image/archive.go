package main

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/google/go-containerregistry/pkg/name"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/layout"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
)

// stamp dates every file and the image itself.
var stamp = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

type file struct {
	name string
	mode int64
	data []byte
}

// pack writes a tar file, with each folder before its contents.
func pack(out io.Writer, files []file) error {
	archive := tar.NewWriter(out)
	written := map[string]bool{}
	for _, f := range files {
		for i, c := range f.name {
			folder := f.name[:i+1]
			if c != '/' || written[folder] {
				continue
			}
			written[folder] = true
			if err := archive.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: folder, Mode: 0o755, ModTime: stamp}); err != nil {
				return err
			}
		}
		if err := archive.WriteHeader(&tar.Header{Name: f.name, Mode: f.mode, Size: int64(len(f.data)), ModTime: stamp}); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}

// writeArchive writes an OCI image layout as one tar file, in the form that `docker save` does.
func writeArchive(output string, tag name.Tag, index v1.ImageIndex) error {
	files, err := layoutFiles(tag, index)
	if err != nil {
		return err
	}
	forDocker, err := dockerManifest(tag, index)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	if err := pack(&packed, append(files, file{"manifest.json", 0o644, forDocker})); err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(filepath.Dir(output), 0o755), os.WriteFile(output, packed.Bytes(), 0o644))
}

// layoutFiles gives the files of the layout, in the order of their names.
func layoutFiles(tag name.Tag, index v1.ImageIndex) (files []file, err error) {
	dir, err := os.MkdirTemp("", "trunkline-image-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	folder, err := layout.Write(dir, empty.Index)
	if err != nil {
		return nil, err
	}
	// A kubelet asks for trunkline:dev by this full name.
	full := tag.Name()
	if tag.RegistryStr() == name.DefaultRegistry {
		full = strings.TrimPrefix(full, "index.")
	}
	names := map[string]string{"io.containerd.image.name": full, "org.opencontainers.image.ref.name": tag.TagStr()}
	if err := folder.AppendIndex(index, layout.WithAnnotations(names)); err != nil {
		return nil, err
	}
	tree := os.DirFS(dir)
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(tree, name)
		files = append(files, file{name, 0o644, data})
		return err
	})
	return files, err
}

// dockerManifest is for a Docker that stores one platform for each name. It offers the first image.
func dockerManifest(tag name.Tag, index v1.ImageIndex) ([]byte, error) {
	images, err := index.IndexManifest()
	if err != nil {
		return nil, err
	}
	image, err := index.Image(images.Manifests[0].Digest)
	if err != nil {
		return nil, err
	}
	manifest, err := image.Manifest()
	if err != nil {
		return nil, err
	}
	blob := func(d v1.Descriptor) string { return path.Join("blobs", d.Digest.Algorithm, d.Digest.Hex) }
	repository := strings.TrimSuffix(tag.String(), ":"+tag.TagStr())
	entry := tarball.Descriptor{Config: blob(manifest.Config), RepoTags: []string{repository + ":" + tag.TagStr()}}
	for _, layer := range manifest.Layers {
		entry.Layers = append(entry.Layers, blob(layer))
	}
	return json.Marshal(tarball.Manifest{entry})
}
