package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/importer"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE [DEMANDS]",
		Short: "Turn a REPETITA network into manifests",
		Long: `Import writes a Topology for FILE and TrafficProfiles for DEMANDS, small enough
for plain kubectl apply. Either file may be - for standard input.`,
		Example: `  trunkline import core.graph core.demands --requests | kubectl apply -f -
  trunkline import core.graph core.demands --scale 2 | trunkline solve -f -`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 1 || len(args) > 2 {
				return errors.New("import takes a network file and, if there is one, a file of demands")
			}
			if len(args) == 2 && args[0] == textfile.Stdin && args[1] == textfile.Stdin {
				return errors.New("standard input (-) can be read only once")
			}
			return nil
		},
	}
	var options importer.Options
	flags := cmd.Flags()
	flags.StringVar(&options.Name, "name", "", "name of the Topology (default: from the file's name)")
	flags.BoolVar(&options.Requests, "requests", false, "also write one LSPRequest for each demand")
	scale := flags.String("scale", "1", "multiply every demand by this `factor`")
	capacity := flags.String("capacity", "", "`bandwidth` of the links that have none, such as 10G")
	output := addOutput(cmd, "yaml", "json")

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if options.Scale, err = importer.ParseScale(*scale); err != nil {
			return fmt.Errorf("--scale %q %w", *scale, err)
		}
		if flags.Changed("capacity") {
			if options.Capacity, err = v1alpha1.Bandwidth(*capacity).BitsPerSecond(); err != nil {
				return fmt.Errorf("--capacity %q %w", *capacity, err)
			}
		}
		result, err := interruptible(cmd.Context(), func() (*importer.Result, error) {
			return importFiles(args, cmd.InOrStdin(), options)
		})
		if err != nil {
			return err
		}
		warn(cmd, result.Warnings...)
		if output.value == "json" {
			return manifest.WriteList(cmd.OutOrStdout(), "json", result.Objects())
		}
		return manifest.WriteStream(cmd.OutOrStdout(), result.Objects())
	}
	return cmd
}

func importFiles(paths []string, stdin io.Reader, options importer.Options) (*importer.Result, error) {
	graph, err := textfile.Load(paths[0], stdin)
	if err != nil {
		return nil, err
	}
	if len(paths) == 1 {
		return importer.Import(graph, nil, options)
	}
	demands, err := textfile.Load(paths[1], stdin)
	if err != nil {
		return nil, err
	}
	return importer.Import(graph, &demands, options)
}
