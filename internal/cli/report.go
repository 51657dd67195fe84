package cli

import (
	"bytes"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/domain"
	page "github.com/trunkline-te/trunkline/internal/report"
	"github.com/trunkline-te/trunkline/internal/review"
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
	name := cmd.Flags().String("topology", "", "`name` of the Topology, if the input holds several")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkPagePath(*output, slices.Concat(input.files.paths, input.state.paths)); err != nil {
			return err
		}
		p, err := input.read(cmd)
		if err != nil {
			return err
		}
		topology, err := validTopology(p.after, *name)
		if err != nil {
			return err
		}
		set, origin := review.Within(p.after, topology), "As recorded"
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
		} else {
			err = os.WriteFile(*output, html.Bytes(), 0o666)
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
	return nil
}
