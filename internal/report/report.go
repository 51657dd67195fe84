// Package report is the front end that `trunkline report` and `trunkline ui` share: one page
// of HTML, and the data that it draws. A report carries its data within it, and the live page
// is sent the same data as a stream. The page builds its elements from text alone, and its
// content security policy lets nothing but its own script and style run or load.
package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

//go:embed assets/*.html assets/*.css assets/*.js
var assets embed.FS

// scripts are joined, in this order, into one module.
var scripts = []string{
	"dom.js", "format.js", "model.js", "address.js", "labels.js", "lanes.js", "viewport.js", "map.js",
	"table.js", "lists.js", "server.js", "details.js", "timeline.js",
	"trial_failure.js", "trial_request.js", "trial_optimization.js", "trials.js", "header.js", "page.js",
}

// Update is the page's data, or a change to it. assets/types.d.ts declares the same types.
type Update struct {
	Topology string `json:"topology"`
	// Origin says where the statuses come from.
	Origin string `json:"origin"`
	// Alerts call for attention, and Notes are to be borne in mind.
	Alerts []string `json:"alerts,omitempty"`
	Notes  []string `json:"notes,omitempty"`
	// Network and Classes are left out while they stay the same.
	Network *Network `json:"network,omitempty"`
	Classes []Class  `json:"classes,omitzero"`
	// Requests are all there are if Whole is set, and otherwise those that have changed.
	Whole    bool      `json:"whole,omitempty"`
	Requests []Request `json:"requests,omitempty"`
	Removed  []string  `json:"removed,omitempty"`
}

// Write renders the statuses in a set that holds one valid Topology and only what belongs to it.
// Origin tells the reader where they come from, and notes what to bear in mind.
func Write(w io.Writer, set *manifest.Set, origin string, notes []string) error {
	t := set.Topologies[0]
	n, err := Draw(t, nil)
	if err != nil {
		return err
	}
	u := &Update{Topology: t.Name, Origin: origin, Alerts: Alerts(t), Notes: notes, Network: n, Classes: n.Classes(set.Profiles), Whole: true}
	for _, r := range set.Requests {
		u.Requests = append(u.Requests, n.Request(r))
	}
	return writePage(w, u, "'none'")
}

// WriteLive writes the page without data. It then asks the server that it came from.
func WriteLive(w io.Writer) error { return writePage(w, nil, "'self'") }

func writePage(w io.Writer, u *Update, connect string) error {
	page, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	style, err := joinAssets("page.css")
	if err != nil {
		return err
	}
	script, err := joinAssets(scripts...)
	if err != nil {
		return err
	}
	policy := fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; connect-src %s; style-src %s; script-src %s",
		connect, digest(style), digest(script))
	return page.Execute(w, map[string]any{"Update": u, "Style": template.CSS(style), "Script": template.JS(script), "Policy": policy})
}

func joinAssets(names ...string) (string, error) {
	var all strings.Builder
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			return "", err
		}
		all.Write(text)
	}
	// A browser hashes the text with its line endings made uniform, whatever Git did to them.
	return strings.ReplaceAll(all.String(), "\r\n", "\n"), nil
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
