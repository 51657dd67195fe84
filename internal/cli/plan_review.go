package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/review"
)

const (
	shiftsShown   = 10
	mistakesShown = 3
)

// reviewOf describes a planned proposal. It opens with the files' mistakes, as a comment
// on a pull request is read without standard error, and a frozen topology changes nothing.
func reviewOf(p proposal, changes []review.Change, caveats []string, mistakes error) *document {
	d := &document{title: "Trunkline plan"}
	if faults, found := errors.AsType[*manifest.Faults](mistakes); found {
		d.say("The files have %s. The plan shows what a cluster would make of them unmended.", counted(len(faults.Messages)+faults.More, "mistake", "mistakes"))
		for _, message := range faults.Messages[:min(len(faults.Messages), mistakesShown)] {
			d.say("%s", message)
		}
	}
	d.say("%s", summaryOf(changes))
	d.show("", changeTable(changes))
	d.show("Reasons", reasonTable(changes))

	shifts := review.Shifts(p.before, p.after)
	links := newTable("TOPOLOGY", "LINK", "FROM", "TO", "BEFORE", "AFTER")
	for _, s := range shifts[:min(len(shifts), shiftsShown)] {
		links.add(s.Topology, s.Link, s.From, s.To, loadText(s.Before), loadText(s.After))
	}
	if len(shifts) > shiftsShown {
		d.show(fmt.Sprintf("Links that change most (%d of %d directions)", shiftsShown, len(shifts)), links)
	} else {
		d.show("Links that change", links)
	}
	if p.applied.Kept > 0 {
		d.say("Kept, though not in the files: %s. --prune deletes what the files lack.", counted(p.applied.Kept, "profile or request", "profiles and requests"))
	}
	d.sayEach(caveats)
	return d
}

func summaryOf(changes []review.Change) string {
	var counts []string
	standing := 0
	for _, kind := range review.Kinds {
		n := 0
		for _, c := range changes {
			if c.Is(kind) && c.Standing {
				standing++
			} else if c.Is(kind) {
				n++
			}
		}
		if n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, kind))
		}
	}
	text := "No LSP changes."
	if len(counts) > 0 {
		text = "LSPs: " + strings.Join(counts, ", ") + "."
	}
	if standing > 0 {
		text += fmt.Sprintf(" Still waiting as before: %d.", standing)
	}
	return text
}

func changeTable(changes []review.Change) *table {
	t := newTable("CHANGE", "LSP", "BANDWIDTH", "BEFORE", "AFTER", "WHY")
	for _, c := range changes {
		var kinds []string
		for _, kind := range c.Kinds {
			kinds = append(kinds, string(kind))
		}
		if c.Standing {
			kinds[0] = "still " + kinds[0]
		}
		bandwidth := bandwidthText(max(c.Before.Bandwidth, c.After.Bandwidth))
		switch {
		case c.Is(review.Pending):
			bandwidth = askedText(c.Asked)
		case c.Is(review.Resized):
			bandwidth = bandwidthText(c.Before.Bandwidth) + " to " + bandwidthText(c.After.Bandwidth)
		case c.Is(review.Refused):
			if asked, _ := c.Asked.BitsPerSecond(); asked != c.After.Bandwidth {
				bandwidth += " (asks " + askedText(c.Asked) + ")"
			}
		}
		t.add(strings.Join(kinds, ", "), c.Namespace+"/"+c.Name, bandwidth, holdingText(c.Before, c.After), holdingText(c.After, c.Before), cmp.Or(c.Reason, c.Cause))
	}
	return t
}

// reasonTable gives each distinct message once.
func reasonTable(changes []review.Change) *table {
	var first []review.Change
	count := map[string]int{}
	for _, c := range changes {
		count[c.Message]++
		if c.Message != "" && count[c.Message] == 1 {
			first = append(first, c)
		}
	}
	t := newTable("LSP", "MESSAGE")
	for _, c := range first {
		who := c.Namespace + "/" + c.Name
		if more := count[c.Message] - 1; more > 0 {
			who += fmt.Sprintf(" and %d more", more)
		}
		t.add(who, c.Message)
	}
	return t
}

func holdingText(h, other review.Holding) string {
	text := pathText(h.Path, other.Path)
	if len(h.Paths) > 0 {
		text = sharesText(h.Paths)
	}
	if h.Bidirectional {
		text += ", and back"
	}
	if h.Backup != nil {
		text += " (backup " + pathText(h.Backup, other.Backup) + ")"
	}
	return text
}

// sharesText gives each share of a split LSP. Only links tell parallel ones apart.
func sharesText(shares []v1alpha1.PathShare) string {
	var texts []string
	for _, share := range shares {
		var twin *v1alpha1.Path
		for _, other := range shares {
			if slices.Equal(other.Nodes, share.Nodes) && !slices.Equal(other.Links, share.Links) {
				twin = &other.Path
			}
		}
		texts = append(texts, fmt.Sprintf("%s on %s", share.Bandwidth, pathText(&share.Path, twin)))
	}
	return strings.Join(texts, "; ")
}

// pathText names the nodes, and the links too where only they tell p from the other path.
func pathText(p, other *v1alpha1.Path) string {
	if p == nil {
		return ""
	}
	text := strings.Join(p.Nodes, " > ")
	if other != nil && slices.Equal(p.Nodes, other.Nodes) && !slices.Equal(p.Links, other.Links) {
		text += " by " + strings.Join(p.Links, ", ")
	}
	return text
}

func loadText(l review.Load) string {
	if !l.Exists {
		return ""
	}
	if l.State == network.Down && l.Reserved == 0 {
		return "down"
	}
	text := fmt.Sprintf("%s of %s (%.0f%%)", bandwidthText(l.Reserved), bandwidthText(l.Capacity), 100*l.Share())
	if l.State == network.Draining {
		text += ", draining"
	}
	return text
}

// strictly fails if any request is left without what it asks for.
func strictly(changes []review.Change) error {
	var lost, waiting int
	for _, c := range changes {
		if c.Is(review.Lost) {
			lost++
		} else if c.Reason != "" {
			waiting++
		}
	}
	if lost+waiting == 0 {
		return nil
	}
	return checkFailed{fmt.Sprintf("--strict: %d lost, %d left pending", lost, waiting)}
}
