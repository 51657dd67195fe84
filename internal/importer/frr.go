package importer

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/discovery"
	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/linkstate"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// frrOpening matches the TE database of FRR's isisd or ospfd, after any lines of a terminal session.
var frrOpening = lazyregexp.New(`\A((?:[^{\n]*\n){0,20}\s*)\{\s*"ted"\s*:\s*\{`)

func isFRR(text []byte) bool { return frrOpening.Match(head(text)) }

// frrNetwork keeps the routers' addresses and SIDs, which no other format has. So it
// fills in the spec itself, and adds the nodes only for a file of demands to refer to.
func (r *reader) frrNetwork(file textfile.File) error {
	start := frrOpening.FindSubmatchIndex(head(file.Text))[3]
	db, err := linkstate.ReadFRR(file.Text[start:])
	if err != nil {
		return file.At(lineOf(file.Text, start, err)).Errorf("in FRR's TE database: %w", err)
	}
	network, err := db.Resolve()
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	r.described = &v1alpha1.TopologySpec{}
	report, err := discovery.Describe(r.described, network, discovery.Options{Capacity: r.Capacity})
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	for _, warning := range report.Warnings {
		r.warn(file.At(1), warning)
	}
	if slices.ContainsFunc(r.described.Links, func(l v1alpha1.Link) bool { return l.ForwardSID != 0 }) {
		r.warn(file.At(1), "FRR chooses adjacency SIDs anew when it restarts: import again then, or leave them to spec.discovery")
	}
	for i, n := range r.described.Nodes {
		id := n.RouterID
		if id == "" {
			id = fmt.Sprintf("node-%d", i)
		}
		if err := r.addNode(node{at: file.At(1), id: id, label: n.Name}); err != nil {
			return err
		}
	}
	return nil
}

// lineOf finds the line of a fault in the JSON that begins at start.
func lineOf(text []byte, start int, err error) int {
	end := len(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		end = start + int(syntax.Offset)
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		end = start + int(mismatch.Offset)
	}
	return 1 + bytes.Count(text[:min(end, len(text))], []byte("\n"))
}
