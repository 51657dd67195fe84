package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/domain"
	page "github.com/trunkline-te/trunkline/internal/report"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report (-f FILE | --live) -o PAGE",
		Short: "Draw a topology and its LSPs on one page of HTML",
		Long: `Report writes a page that needs no network: a map with each direction of a link
coloured by its use, and tables of the requests, classes and links. Files are planned
first. A cluster or a state alone is shown as it is recorded.`,
		Example: `  trunkline report -f config/samples -o net.html
  trunkline report --live --topology backbone -o net.html`,
	}
	input := addSource(cmd)
	output := cmd.Flags().StringP("output", "o", "-", "the `file` to write, or - for standard output")
	name := addTopology(cmd, input.files, &input.state)
	completeFiles(cmd, "output", "html")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkPagePath(*output, slices.Concat(input.files.paths, input.state.paths)); err != nil {
			return err
		}
		if _, isTerminal := terminalOf(cmd.OutOrStdout()); isTerminal && !cmd.Flags().Changed("output") {
			return errors.New("the report is a page of HTML: name its file, as in -o net.html")
		}
		p, set, err := input.readTopology(cmd, *name)
		if err != nil {
			return err
		}
		origin := "As recorded"
		var notes []string
		if len(input.files.paths) > 0 {
			domains, err := domain.Plan(cmd.Context(), set)
			if err != nil {
				return err
			}
			origin, notes = "Planned from files", input.caveats(domains, p)
		}
		var html bytes.Buffer
		if err := page.Write(&html, set, origin, notes); err != nil {
			return err
		}
		if *output == "-" {
			_, err = html.WriteTo(cmd.OutOrStdout())
		} else if failure := os.WriteFile(*output, html.Bytes(), 0o666); failure != nil {
			err = textfile.Named(*output, failure)
		}
		if err != nil {
			return err
		}
		return verdicts(cmd, p.after)
	}
	return cmd
}

// checkPagePath catches the habits of other commands' -o, and a page that would replace its own input.
func checkPagePath(path string, inputs []string) error {
	if slices.Contains([]string{"", "html", "json", "yaml", "table", "markdown"}, path) {
		return fmt.Errorf("-o %q: give the file to write, such as net.html", path)
	}
	if target, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return fmt.Errorf("-o %s: that is an input; give another file, such as net.html", path)
			}
		}
	}
	// A manifest in a folder of inputs is safe by this, too.
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if slices.Contains(manifestExtensions, extension) || slices.Contains([]string{"png", "svg", "pdf", "md", "csv"}, extension) {
		return fmt.Errorf("-o %s: the report is HTML; give a name such as net.html", path)
	}
	return checkFolder("-o", path)
}
