// Package docs checks the manual and the other Markdown pages of the repository.
package docs

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

var checkout = os.DirFS("../..")

type page struct{ anchors, links []string }

// GitHub makes an anchor of a heading by dropping these characters, and turning spaces into hyphens.
var notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)

func parse(source []byte) (p page) {
	repeats := map[string]int{}
	visit(goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source)), func(n ast.Node) {
		switch n := n.(type) {
		case *ast.Link:
			p.links = append(p.links, string(n.Destination))
		case *ast.Image:
			p.links = append(p.links, string(n.Destination))
		case *ast.Heading:
			base := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(plainText(n, source)), ""), " ", "-")
			anchor := base
			if repeats[base] > 0 {
				anchor = fmt.Sprintf("%s-%d", base, repeats[base])
			}
			repeats[base]++
			p.anchors = append(p.anchors, anchor)
		}
	})
	return p
}

func visit(n ast.Node, f func(ast.Node)) {
	f(n)
	for child := n.FirstChild(); child != nil; child = child.NextSibling() {
		visit(child, f)
	}
}

func plainText(n ast.Node, source []byte) string {
	var words strings.Builder
	visit(n, func(n ast.Node) {
		if t, ok := n.(*ast.Text); ok {
			words.Write(t.Value(source))
		}
	})
	return words.String()
}

// readPages parses every Markdown file that is not a test's data or a build's output.
func readPages(t *testing.T, files fs.FS) map[string]page {
	t.Helper()
	pages := map[string]page{}
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "testdata", "node_modules", "bin", "dist"}, entry.Name()):
			return fs.SkipDir
		case path.Ext(name) != ".md":
			return nil
		}
		source, err := fs.ReadFile(files, name)
		pages[name] = parse(source)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

// resolve gives the file and the anchor that a link leads to. The file is empty for a link to another site.
func resolve(t *testing.T, from, link string) (file, anchor string) {
	t.Helper()
	target, err := url.Parse(link)
	switch {
	case err != nil:
		t.Fatalf("%s: %v", from, err)
		return "", ""
	case target.IsAbs():
		return "", ""
	case target.Path == "":
		return from, target.Fragment
	}
	return path.Join(path.Dir(from), target.Path), target.Fragment
}

func brokenLinks(t *testing.T, files fs.FS) (broken []string) {
	t.Helper()
	pages := readPages(t, files)
	for name, p := range pages {
		for _, link := range p.links {
			file, anchor := resolve(t, name, link)
			if file == "" {
				continue
			}
			if _, err := fs.Stat(files, file); err != nil {
				broken = append(broken, name+": no such file: "+link)
			} else if anchor != "" && !slices.Contains(pages[file].anchors, anchor) {
				broken = append(broken, name+": no such heading: "+link)
			}
		}
	}
	slices.Sort(broken)
	return broken
}

func TestEveryLinkResolves(t *testing.T) {
	for _, fault := range brokenLinks(t, checkout) {
		t.Error(fault)
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	got := brokenLinks(t, fstest.MapFS{
		"a.md": {Data: []byte("# The `spec.links[]` field\n## Twice\n## Twice\n```sh\n# comment [x](in-code.md)\n```\n")},
		"sub/b.md": {Data: []byte("[x](../a.md#the-speclinks-field) [x](../a.md#twice-1) [x](https://example.com/#y) [x](../sub)\n\n" +
			"| h |\n| - |\n| [x](../a.md#comment) ![x](gone.svg) [x](#twice) |\n")},
	})
	want := []string{"sub/b.md: no such file: gone.svg", "sub/b.md: no such heading: #twice", "sub/b.md: no such heading: ../a.md#comment"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheIndexListsEveryPage(t *testing.T) {
	const index = "docs/README.md"
	pages := readPages(t, checkout)
	listed := map[string]bool{index: true}
	for _, link := range pages[index].links {
		file, _ := resolve(t, index, link)
		listed[file] = true
	}
	for name := range pages {
		if strings.HasPrefix(name, "docs/") && !listed[name] {
			t.Errorf("%s does not list %s", index, name)
		}
	}
}
