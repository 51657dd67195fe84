// Command image builds the container image for each platform named, such as linux/amd64,
// and writes them to one archive. It needs no Docker daemon and no base image, and the
// same source, version and Go release give the same bytes. It prints the image's digest.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/google/go-containerregistry/pkg/authn"
	"github.com/google/go-containerregistry/pkg/name"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/remote"
)

type options struct {
	root, program, version, flags string
	name, output                  string
	push                          bool
	platforms                     []string
}

func main() {
	var o options
	flag.StringVar(&o.root, "root", ".", "the top of the checkout")
	flag.StringVar(&o.program, "program", "./cmd/trunkline", "the package to build, relative to -root")
	flag.StringVar(&o.version, "version", "dev", "the version to stamp")
	flag.StringVar(&o.flags, "flags", "-trimpath", "further flags for go build")
	flag.StringVar(&o.name, "name", "trunkline:dev", "the image's name and tag")
	flag.StringVar(&o.output, "output", "image.tar", "the archive to write")
	flag.BoolVar(&o.push, "push", false, "also push the image, with the credentials in Docker's configuration file")
	flag.Parse()
	o.platforms = flag.Args()
	digest, err := run(o)
	if err != nil {
		fmt.Fprintln(os.Stderr, "image:", err)
		os.Exit(1)
	}
	fmt.Printf("%s@%s\n", o.name, digest)
}

func run(o options) (v1.Hash, error) {
	tag, err := o.check()
	if err != nil {
		return v1.Hash{}, err
	}
	index, err := buildIndex(o)
	if err != nil {
		return v1.Hash{}, err
	}
	if err := writeArchive(o.output, tag, index); err != nil {
		return v1.Hash{}, err
	}
	if o.push {
		if err := remote.WriteIndex(tag, index, remote.WithAuthFromKeychain(authn.DefaultKeychain)); err != nil {
			return v1.Hash{}, fmt.Errorf("push %s: %w", o.name, err)
		}
	}
	return index.Digest()
}

// check finds mistakes before the minutes that a build takes.
func (o options) check() (name.Tag, error) {
	if !regexp.MustCompile(`^[\w.+-]+$`).MatchString(o.version) {
		return name.Tag{}, fmt.Errorf("the version %q may hold only letters, digits and . _ + -", o.version)
	}
	if len(o.platforms) == 0 {
		return name.Tag{}, errors.New("name a platform, such as linux/amd64")
	}
	seen := map[string]bool{}
	for _, platform := range o.platforms {
		if !regexp.MustCompile(`^linux/\w+$`).MatchString(platform) || seen[platform] {
			return name.Tag{}, fmt.Errorf("the platform %q must be written as linux/amd64, and only once", platform)
		}
		seen[platform] = true
	}
	tag, err := name.NewTag(o.name)
	if err != nil {
		return name.Tag{}, fmt.Errorf("the name %q must be written as REGISTRY/trunkline:TAG: %w", o.name, err)
	}
	if o.push && !strings.Contains(o.name, "/") {
		return name.Tag{}, fmt.Errorf("the name %q does not say where to push: write it as REGISTRY/trunkline:TAG", o.name)
	}
	return tag, nil
}
