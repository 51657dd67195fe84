package main

import (
	"archive/tar"
	"bytes"
	"crypto/x509"
	"debug/elf"
	"errors"
	"io"
	"log"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-containerregistry/pkg/name"
	"github.com/google/go-containerregistry/pkg/registry"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/layout"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/remote"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/validate"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// got stops the tests on an error.
func got[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// standIn describes a build of the stand-in, from a checkout in a new folder.
func standIn(t *testing.T) options {
	root := t.TempDir()
	must(t, os.CopyFS(root, os.DirFS("testdata")))
	must(t, os.WriteFile(filepath.Join(root, "go.mod"), []byte("module example.com/checkout\ngo 1.26\n"), 0o600))
	must(t, os.WriteFile(filepath.Join(root, "LICENSE"), []byte("the licence"), 0o600))
	return options{
		root: root, program: "./standin", version: "v1", flags: "-trimpath", name: "trunkline:v1",
		output: filepath.Join(root, "bin", "image.tar"), platforms: []string{"linux/amd64", "linux/arm64"},
	}
}

// unpack extracts a tar file, all of which any user must be able to read.
func unpack(t *testing.T, packed io.Reader) (dir string) {
	dir = t.TempDir()
	for archive := tar.NewReader(packed); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return dir
		}
		must(t, err)
		if header.Mode&0o006 != 0o004 {
			t.Errorf("%s has the mode %o", header.Name, header.Mode)
		}
		if header.Typeflag == tar.TypeReg {
			target := filepath.Join(dir, header.Name)
			must(t, os.MkdirAll(filepath.Dir(target), 0o700))
			must(t, os.WriteFile(target, got(io.ReadAll(archive)), 0o600))
		}
	}
}

func checkImage(t *testing.T, image v1.Image, arch string) {
	config := got(image.ConfigFile())
	if config.Architecture != arch || config.Config.User != "65532:65532" || !slices.Equal(config.Config.Entrypoint, []string{"/standin"}) {
		t.Errorf("the image for %s has %+v", arch, config)
	}
	dir := unpack(t, mutate.Extract(image))
	read := func(name string) []byte { return got(os.ReadFile(filepath.Join(dir, name))) }
	program := got(elf.NewFile(bytes.NewReader(read("standin"))))
	machine := map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}[arch]
	if program.Machine != machine || program.Section(".interp") != nil {
		t.Errorf("the program for %s is for %s, or is not static", arch, program.Machine)
	}
	// This is the first place where Go looks on Linux.
	roots := read("etc/ssl/certs/ca-certificates.crt")
	if n := bytes.Count(roots, []byte("BEGIN CERTIFICATE")); n < 50 || !x509.NewCertPool().AppendCertsFromPEM(roots) {
		t.Errorf("the image has %d roots, or none that can be read", n)
	}
	if text := string(read("LICENSE")); text != "the licence" {
		t.Errorf("the licence is %q", text)
	}
}

func TestTheArchiveHoldsAnImageForEachPlatform(t *testing.T) {
	o := standIn(t)
	digest := got(run(o))
	top := got(layout.ImageIndexFromPath(unpack(t, bytes.NewReader(got(os.ReadFile(o.output))))))
	must(t, validate.Index(top))
	if names := got(top.IndexManifest()).Manifests[0].Annotations; names["io.containerd.image.name"] != "docker.io/library/trunkline:v1" {
		t.Errorf("containerd would name it by %v", names)
	}
	index := got(top.ImageIndex(digest))
	var platforms []string
	for _, entry := range got(index.IndexManifest()).Manifests {
		platforms = append(platforms, entry.Platform.String())
		checkImage(t, got(index.Image(entry.Digest)), entry.Platform.Architecture)
	}
	if !slices.Equal(platforms, o.platforms) {
		t.Errorf("the index has %q", platforms)
	}
	checkImage(t, got(tarball.ImageFromPath(o.output, new(got(name.NewTag(o.name))))), "amd64")
}

func TestTwoCheckoutsGiveTheSameBytes(t *testing.T) {
	first, second := standIn(t), standIn(t)
	got(run(first))
	t.Setenv("GOAMD64", "v3")
	got(run(second))
	if !bytes.Equal(got(os.ReadFile(first.output)), got(os.ReadFile(second.output))) {
		t.Error("the archives differ")
	}
}

func TestPush(t *testing.T) {
	// The user's own credentials are not read.
	for _, variable := range []string{"DOCKER_CONFIG", "XDG_RUNTIME_DIR"} {
		t.Setenv(variable, t.TempDir())
	}
	must(t, os.WriteFile(filepath.Join(os.Getenv("DOCKER_CONFIG"), "config.json"), []byte("{}"), 0o600))
	server := httptest.NewServer(registry.New(registry.Logger(log.New(io.Discard, "", 0))))
	defer server.Close()
	o := standIn(t)
	o.name, o.push = server.Listener.Addr().String()+"/net/trunkline:v1", true
	digest := got(run(o))
	pulled := got(remote.Index(got(name.NewTag(o.name))))
	must(t, validate.Index(pulled))
	if got(pulled.Digest()) != digest {
		t.Errorf("the registry does not hold %s", digest)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for words, edit := range map[string]func(*options){
		`the version "a b"`:           func(o *options) { o.version = "a b" },
		"name a platform":             func(o *options) { o.platforms = nil },
		`the platform "darwin/arm64"`: func(o *options) { o.platforms = []string{"darwin/arm64"} },
		"only once":                   func(o *options) { o.platforms = []string{"linux/amd64", "linux/amd64"} },
		`the name "Upper Case"`:       func(o *options) { o.name = "Upper Case" },
		"where to push":               func(o *options) { o.push = true },
	} {
		o := standIn(t)
		edit(&o)
		if _, err := o.check(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
}

func TestTheDockerfileMakesTheSameShape(t *testing.T) {
	text := string(got(os.ReadFile("../../Dockerfile")))
	for _, want := range []string{"USER " + user, "/" + rootsFile, "/src/LICENSE", `ENTRYPOINT ["/trunkline"]`} {
		if !strings.Contains(text, want) {
			t.Errorf("the Dockerfile lacks %s", want)
		}
	}
}
