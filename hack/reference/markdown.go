package main

import (
	"regexp"
	"strings"
)

var (
	markup      = regexp.MustCompile("[\\\\|*_<\\[`]")
	notInAnchor = regexp.MustCompile(`[^a-z0-9 _-]`)
)

// escape puts plain text on one line, so that it can stand in a table's cell.
func escape(text string) string {
	return markup.ReplaceAllString(strings.Join(strings.Fields(text), " "), `\$0`)
}

// anchor is the fragment that GitHub gives to a heading in ASCII.
func anchor(heading string) string {
	return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
}
