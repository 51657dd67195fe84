// Package report writes one topology and its statuses as a page of HTML that needs
// no network. The page gets its data as JSON and builds its elements from text alone,
// and its content security policy lets nothing but its own script and style run or load.
package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

var (
	//go:embed assets/page.html
	pageHTML string
	//go:embed assets/page.css
	pageCSS string
	//go:embed assets/model.js
	modelJS string
	//go:embed assets/labels.js
	labelsJS string
	//go:embed assets/map.js
	mapJS string
	//go:embed assets/tables.js
	tablesJS string
	//go:embed assets/details.js
	detailsJS string
	//go:embed assets/page.js
	pageJS string
)

// Write renders the statuses in a set that holds one valid Topology and only what belongs to it.
// Origin tells the reader where they come from, and notes what to bear in mind.
func Write(w io.Writer, set *manifest.Set, origin string, notes []string) error {
	m, err := newModel(set)
	if err != nil {
		return err
	}
	m.Notes = append(m.Notes, notes...)
	page, err := template.New("page").Parse(pageHTML)
	if err != nil {
		return err
	}
	// A browser hashes the text with its line endings made uniform, whatever Git did to them.
	uniform := strings.NewReplacer("\r\n", "\n").Replace
	style, script := uniform(pageCSS), uniform(modelJS+labelsJS+mapJS+tablesJS+detailsJS+pageJS)
	return page.Execute(w, map[string]any{
		"Model": m, "Origin": origin, "Style": template.CSS(style), "Script": template.JS(script),
		"Policy": fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src %s; script-src %s", digest(style), digest(script)),
	})
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
