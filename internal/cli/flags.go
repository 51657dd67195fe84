package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// files is the -f flag.
type files struct{ paths []string }

// addFiles gives cmd the -f flag, and makes it refuse arguments.
func addFiles(cmd *cobra.Command) *files {
	f := &files{}
	cmd.Flags().StringArrayVarP(&f.paths, "filename", "f", nil, "a `file` or folder of manifests, or - for standard input; may be repeated")
	completeFiles(cmd, "filename", manifestExtensions...)
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("unexpected argument %q: put -f before each file or folder", args[0])
		}
		return nil
	}
	return f
}

// read loads the manifests and prints their warnings.
func (f *files) read(cmd *cobra.Command) (*manifest.Set, error) {
	if len(f.paths) == 0 {
		return nil, errors.New("no input: name a file or folder with -f, or standard input with -f -")
	}
	set, err := interruptible(cmd.Context(), func() (*manifest.Set, error) { return manifest.Read(f.paths, cmd.InOrStdin()) })
	if err != nil {
		return nil, err
	}
	warn(cmd, set.Warnings...)
	return set, nil
}

// addTopology gives cmd the --topology flag, which picks among the topologies of some files.
func addTopology(cmd *cobra.Command, inputs ...*files) *string {
	name := cmd.Flags().String("topology", "", "`name` of the Topology, if the input holds several")
	complete(cmd, "topology", func(string) (names []string) {
		for _, t := range peek(inputs).Topologies {
			names = append(names, t.Name)
		}
		return names
	})
	return name
}

// checkFolder finds, before the work is done, that its result has nowhere to go.
func checkFolder(flag, path string) error {
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("%s: %w", flag, textfile.Named(filepath.Dir(path), err))
	}
	return nil
}

// warnIfBare catches a bandwidth whose unit was forgotten.
func warnIfBare(cmd *cobra.Command, flag, text string, bitsPerSecond int64) {
	if bitsPerSecond < 1e6 && strings.Trim(text, "0123456789.") == "" {
		warn(cmd, fmt.Sprintf("%s %s has no unit and is read as bit/s", flag, text))
	}
}

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

// addChoice gives cmd a flag whose default is the first of allowed.
func addChoice(cmd *cobra.Command, name, shorthand, usage string, allowed ...string) *choice {
	c := &choice{allowed[0], allowed}
	cmd.Flags().VarP(c, name, shorthand, usage+": "+strings.Join(allowed, ", "))
	completeWords(cmd, name, allowed...)
	return c
}

// addOutput gives cmd the -o flag. The first format is the default.
func addOutput(cmd *cobra.Command, formats ...string) *choice {
	return addChoice(cmd, "output", "o", "output format", formats...)
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "string" }

func (c *choice) Set(value string) error {
	value = strings.ToLower(value)
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("must be one of %s", strings.Join(c.allowed, ", "))
	}
	c.value = value
	return nil
}
