// Command dist builds a release archive for each platform named, such as
// linux/amd64, and their checksums, in dist/. Run it from the top of the checkout.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// stamp dates every entry, so that the same source gives the same archive.
var stamp = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

type entry struct {
	name string
	mode fs.FileMode
	data []byte
}

func main() {
	version := flag.String("version", "dev", "the version to stamp")
	flags := flag.String("flags", "-trimpath", "further flags for go build")
	flag.Parse()
	if err := run(*version, strings.Fields(*flags), flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func run(version string, flags, platforms []string) error {
	if !regexp.MustCompile(`^[\w.+-]+$`).MatchString(version) {
		return fmt.Errorf("the version %q may hold only letters, digits and . _ + -", version)
	}
	if err := errors.Join(os.RemoveAll("dist"), os.Mkdir("dist", 0o755)); err != nil {
		return err
	}
	var checksums bytes.Buffer
	for _, platform := range platforms {
		system, arch, ok := strings.Cut(platform, "/")
		if !ok {
			return fmt.Errorf("the platform %q must be written as linux/amd64", platform)
		}
		fmt.Fprintf(os.Stderr, "Building for %s (a few minutes if Go's cache is empty)\n", platform)
		folder := fmt.Sprintf("trunkline_%s_%s_%s", version, system, arch)
		binary, name, pack := "trunkline", folder+".tar.gz", packTar
		if system == "windows" {
			binary, name, pack = "trunkline.exe", folder+".zip", packZip
		}
		built := filepath.Join("dist", binary)
		build := exec.Command("go", "build", "-o", built, "-ldflags", "-s -w -X github.com/trunkline-te/trunkline/internal/cli.version="+version)
		build.Args = append(append(build.Args, flags...), "./cmd/trunkline")
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
		if err := build.Run(); err != nil {
			return fmt.Errorf("building for %s: %w", platform, err)
		}
		var entries []entry
		for _, path := range []string{built, "LICENSE", "README.md", "deploy/install.yaml"} {
			e := entry{name: folder + "/" + filepath.Base(path), mode: 0o644}
			if path == built {
				e.mode = 0o755
			}
			var err error
			e.data, err = os.ReadFile(path)
			if err != nil {
				return err
			}
			entries = append(entries, e)
		}
		var archive bytes.Buffer
		if err := errors.Join(pack(&archive, entries), os.Remove(built)); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join("dist", name), archive.Bytes(), 0o644); err != nil {
			return err
		}
		fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
	}
	fmt.Print(checksums.String())
	return os.WriteFile(filepath.Join("dist", "checksums.txt"), checksums.Bytes(), 0o644)
}

func packTar(out *bytes.Buffer, entries []entry) error {
	compressed := gzip.NewWriter(out)
	archive := tar.NewWriter(compressed)
	for _, e := range entries {
		if err := archive.WriteHeader(&tar.Header{Name: e.name, Mode: int64(e.mode), Size: int64(len(e.data)), ModTime: stamp}); err != nil {
			return err
		}
		if _, err := archive.Write(e.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func packZip(out *bytes.Buffer, entries []entry) error {
	archive := zip.NewWriter(out)
	for _, e := range entries {
		header := &zip.FileHeader{Name: e.name, Method: zip.Deflate, Modified: stamp}
		header.SetMode(e.mode)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := file.Write(e.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
