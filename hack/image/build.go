package main

import (
	"bytes"
	"encoding/pem"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"

	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/types"
	"golang.org/x/crypto/x509roots/fallback/bundle"
)

// The Dockerfile makes an image of the same shape.
const (
	user      = "65532:65532"
	rootsFile = "etc/ssl/certs/ca-certificates.crt"
)

// buildIndex builds one image for each platform. They share the layer that holds all but the program.
func buildIndex(o options) (v1.ImageIndex, error) {
	license, err := os.ReadFile(filepath.Join(o.root, "LICENSE"))
	if err != nil {
		return nil, err
	}
	base, err := newLayer(file{"LICENSE", 0o644, license}, file{rootsFile, 0o644, roots()})
	if err != nil {
		return nil, err
	}
	index := mutate.IndexMediaType(empty.Index, types.OCIImageIndex)
	for _, text := range o.platforms {
		platform := v1.Platform{OS: "linux", Architecture: path.Base(text)}
		image, err := buildImage(o, platform, base)
		if err != nil {
			return nil, fmt.Errorf("building for %s: %w", text, err)
		}
		index = mutate.AppendManifests(index, mutate.IndexAddendum{Add: image, Descriptor: v1.Descriptor{Platform: &platform}})
	}
	return index, nil
}

func buildImage(o options, platform v1.Platform, base v1.Layer) (v1.Image, error) {
	binary, err := compile(o, platform)
	if err != nil {
		return nil, err
	}
	program := path.Base(o.program)
	top, err := newLayer(file{program, 0o755, binary})
	if err != nil {
		return nil, err
	}
	image := mutate.ConfigMediaType(mutate.MediaType(empty.Image, types.OCIManifestSchema1), types.OCIConfigJSON)
	image, err = mutate.ConfigFile(image, &v1.ConfigFile{
		OS: platform.OS, Architecture: platform.Architecture, Created: v1.Time{Time: stamp}, RootFS: v1.RootFS{Type: "layers"},
		Config: v1.Config{
			User: user, Entrypoint: []string{"/" + program},
			Labels: map[string]string{"org.opencontainers.image.version": o.version, "org.opencontainers.image.licenses": "Apache-2.0"},
		},
	})
	if err != nil {
		return nil, err
	}
	return mutate.AppendLayers(image, base, top)
}

func compile(o options, platform v1.Platform) ([]byte, error) {
	dir, err := os.MkdirTemp("", "trunkline-image-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // A file left behind there does no harm.
	fmt.Fprintf(os.Stderr, "Building %s for %s (a few minutes if Go's cache is empty)\n", o.program, platform)
	binary := filepath.Join(dir, "program")
	// Without -buildvcs=false, a clone and an unpacked archive of one source would differ.
	build := exec.Command("go", "build", "-buildvcs=false", "-o", binary,
		"-ldflags", "-s -w -X github.com/trunkline-te/trunkline/internal/cli.version="+o.version)
	build.Args = append(append(build.Args, strings.Fields(o.flags)...), o.program)
	build.Dir, build.Stderr = o.root, os.Stderr
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+platform.OS, "GOARCH="+platform.Architecture, "GOAMD64=v1", "GOARM64=v8.0")
	if err := build.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(binary)
}

// roots gives Mozilla's certificate authorities, for a Prometheus behind HTTPS. go.mod pins
// them, so that the image does not depend on which ones the builder's machine trusts.
func roots() (text []byte) {
	for root := range bundle.Roots() {
		// A file cannot say that an authority is trusted only for its older certificates.
		if root.Constraint == nil {
			text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Certificate})...)
		}
	}
	return text
}

func newLayer(files ...file) (v1.Layer, error) {
	var packed bytes.Buffer
	if err := pack(&packed, files); err != nil {
		return nil, err
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(packed.Bytes())), nil }
	return tarball.LayerFromOpener(open, tarball.WithMediaType(types.OCILayer), tarball.WithCompressedCaching)
}
