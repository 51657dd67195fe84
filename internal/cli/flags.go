package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

// files is the -f flag.
type files struct{ paths []string }

// addFiles gives cmd the -f flag, and makes it refuse arguments.
func addFiles(cmd *cobra.Command) *files {
	f := &files{}
	cmd.Flags().StringArrayVarP(&f.paths, "filename", "f", nil, "a `file` or folder of manifests, or - for standard input; may be repeated")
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

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

// addChoice gives cmd a flag whose default is the first of allowed.
func addChoice(cmd *cobra.Command, name, shorthand, usage string, allowed ...string) *choice {
	c := &choice{allowed[0], allowed}
	cmd.Flags().VarP(c, name, shorthand, usage+": "+strings.Join(allowed, ", "))
	// This fails only for a flag that is missing or registered twice.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp))
	return c
}

// addOutput gives cmd the -o flag. The first format is the default.
func addOutput(cmd *cobra.Command, formats ...string) *choice {
	return addChoice(cmd, "output", "o", "output format", formats...)
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "string" }

func (c *choice) Set(value string) error {
	if value = strings.ToLower(value); !slices.Contains(c.allowed, value) {
		return fmt.Errorf("must be one of %s", strings.Join(c.allowed, ", "))
	}
	c.value = value
	return nil
}
