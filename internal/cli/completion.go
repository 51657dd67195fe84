package cli

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

var manifestExtensions = []string{"yaml", "yml", "json"}

// refuseUnknownShells keeps the help text from being taken for a script. Call it once the output is set.
func refuseUnknownShells(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Args = cobra.ArbitraryArgs
		completion.RunE = func(*cobra.Command, []string) error {
			return errors.New("completion takes one shell: bash, zsh, fish or powershell")
		}
	}
}

// offering makes a completion of the words that go on from what has been typed.
func offering(words func(typed string) []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		fitting := slices.DeleteFunc(slices.Clone(words(typed)), func(word string) bool {
			return !strings.HasPrefix(word, typed) || printable(word) != word
		})
		slices.Sort(fitting)
		return slices.Compact(fitting), cobra.ShellCompDirectiveNoFileComp
	}
}

func complete(cmd *cobra.Command, flag string, words func(typed string) []string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, offering(words)) // fails only for a flag that is missing or registered twice
}

func completeWords(cmd *cobra.Command, flag string, words ...string) {
	complete(cmd, flag, func(string) []string { return words })
}

func completeFiles(cmd *cobra.Command, flag string, extensions ...string) {
	_ = cmd.MarkFlagFilename(flag, extensions...) // fails only for a flag that is missing
}

// listOf completes the last item of a list with commas.
func listOf(words func(typed string) []string) func(string) []string {
	return func(typed string) (lists []string) {
		last := strings.LastIndex(typed, ",") + 1
		for _, word := range words(typed[last:]) {
			lists = append(lists, typed[:last]+word)
		}
		return lists
	}
}

// schemeWords spells out an admission's algorithms once some of its name is typed.
func schemeWords(typed string) []string {
	words := slices.Clone(routing.Names())
	for _, admission := range sim.Admissions {
		for _, algorithm := range routing.Names() {
			if typed != "" || algorithm == routing.Auto {
				words = append(words, admission+"/"+algorithm)
			}
		}
	}
	return words
}

// peek reads the files that the command line has named so far. A key stroke
// must not wait for standard input or a cluster, and a fault leaves nothing to offer.
func peek(inputs []*files) *manifest.Set {
	all := &manifest.Set{}
	for _, input := range inputs {
		paths := slices.DeleteFunc(slices.Clone(input.paths), func(path string) bool { return path == textfile.Stdin })
		if set, err := manifest.Read(paths, nil); err == nil {
			all.Topologies, all.Requests = append(all.Topologies, set.Topologies...), append(all.Requests, set.Requests...)
		}
	}
	return all
}

func completeRequests(inputs ...*files) cobra.CompletionFunc {
	return offering(func(string) (names []string) {
		for _, r := range peek(inputs).Requests {
			names = append(names, r.Name)
		}
		return names
	})
}

// completeParts serves the flags of whatif.
func completeParts(cmd *cobra.Command, topology *string, inputs ...*files) {
	from := func(flag string, parts func(*v1alpha1.Topology) []string) {
		complete(cmd, flag, func(string) (names []string) {
			for _, t := range peek(inputs).Topologies {
				if *topology == "" || t.Name == *topology {
					names = append(names, parts(t)...)
				}
			}
			return names
		})
	}
	from("link", review.LinkNames)
	from("node", review.NodeNames)
	from("srlg", func(t *v1alpha1.Topology) (groups []string) {
		for _, l := range t.Spec.Links {
			for _, group := range l.SRLGs {
				groups = append(groups, strconv.FormatInt(group, 10))
			}
		}
		return groups
	})
	complete(cmd, "each", listOf(func(string) []string { return []string{"link", "node", "srlg"} }))
}
