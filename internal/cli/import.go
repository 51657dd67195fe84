package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/importer"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
	tables "github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE [DEMANDS]",
		Short: "Turn a network in another format into manifests",
		Long: `Import writes a Topology for FILE and TrafficProfiles for DEMANDS, small enough
for plain kubectl apply. Either file may be - for standard input.

Formats are recognised by content: GraphML, GML, GEXF, NetworkX's node-link JSON,
SNDlib, REPETITA, pyNTM, TOTEM's matrices, FRR's IS-IS and OSPF TE databases in
JSON, and CSV tables of links and of demands:

  from,to,capacity,delay        from,to,bandwidth        Gbit/s,ams,fra
  ams,fra,100G,4ms              ams,fra,20G              ams,,20
                                                         fra,15,`,
		Example: `  trunkline import links.csv demands.csv --requests --admission Priced | kubectl apply -f -
  trunkline import Geant2012.graphml --capacity 10G > geant.yaml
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
	unit := flags.String("unit", "", "`unit` of the bandwidths that have none, such as Mbps")
	delayUnit := flags.String("delay-unit", "", "`unit` of the delays that have none, such as ms")
	decimal := flags.String("decimal", "", "decimal `mark` of a table, point or comma, where 1.000 or 1,000 leaves it open")
	encoding := flags.String("encoding", "", "`code page` of the files that are not Unicode, such as windows-1252")
	columns := flags.StringArray("column", nil, "`FIELD=TITLE` says what a column or an edge's attribute holds, as in from=Von; may be repeated")
	rows := flags.String("rows", "", "`kind` of a row or an edge: links, interfaces (two rows for a link) or directions (default: from the file)")
	sources := flags.String("sources", "", "`axis` of a matrix that has the ingresses: rows or columns (default: from its headings, else rows)")
	admissionName := flags.String("admission", "", "`admission` of the Topology: "+strings.Join(admissions, ", ")+" (default: none, which means Profile)")
	output := addOutput(cmd, "yaml", "json")
	completeWords(cmd, "unit", "bps", "kbps", "Mbps", "Gbps")
	completeWords(cmd, "delay-unit", "us", "ms", "s")
	completeWords(cmd, "decimal", "point", "comma")
	completeWords(cmd, "rows", "links", "interfaces", "directions")
	completeWords(cmd, "sources", "rows", "columns")
	completeWords(cmd, "admission", admissions...)

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		options.Scale, err = importer.ParseScale(*scale)
		if err != nil {
			return fmt.Errorf("--scale %q %w", *scale, err)
		}
		if flags.Changed("capacity") {
			options.Capacity, err = v1alpha1.Bandwidth(*capacity).BitsPerSecond()
			if err != nil {
				return fmt.Errorf("--capacity %q %w", *capacity, err)
			}
			if options.Capacity == 0 {
				return errors.New("--capacity must be above 0")
			}
			warnIfBare(cmd, "--capacity", *capacity, options.Capacity)
		}
		options.Unit, err = tables.ParseUnit(*unit)
		if err != nil {
			return fmt.Errorf("--unit %q %w", *unit, err)
		}
		options.DelayUnit, err = tables.ParseDelayUnit(*delayUnit)
		if err != nil {
			return fmt.Errorf("--delay-unit %q %w", *delayUnit, err)
		}
		options.Decimal, err = tables.ParseDecimalMark(*decimal)
		if err != nil {
			return fmt.Errorf("--decimal %q %w", *decimal, err)
		}
		options.Rows, err = importer.ParseRowKind(*rows)
		if err != nil {
			return fmt.Errorf("--rows %q %w", *rows, err)
		}
		options.Sources, err = tables.ParseAxis(*sources)
		if err != nil {
			return fmt.Errorf("--sources %q %w", *sources, err)
		}
		if flags.Changed("admission") {
			options.Admission, err = parseAdmission(*admissionName)
			if err != nil {
				return fmt.Errorf("--admission %q %w", *admissionName, err)
			}
		}
		for _, text := range *columns {
			column, err := importer.ParseColumn(text)
			if err != nil {
				return fmt.Errorf("--column %q %w", text, err)
			}
			options.Columns = append(options.Columns, column)
		}
		var page textfile.CodePage
		if *encoding != "" {
			page, err = textfile.ParseCodePage(*encoding)
			if err != nil {
				return fmt.Errorf("--encoding %q %w", *encoding, err)
			}
		}
		result, err := interruptible(cmd.Context(), func() (*importer.Result, error) {
			return importFiles(args, cmd.InOrStdin(), page, options)
		})
		if errors.Is(err, textfile.ErrCodePage) {
			return fmt.Errorf("%w, or name its encoding, as in --encoding windows-1252", err)
		}
		if err != nil {
			return err
		}
		warn(cmd, result.Warnings...)
		if options.Admission == "" {
			warnOfAdmission(cmd, result.Topology, result.Profiles, result.Requests)
		}
		if output.value == "json" {
			return manifest.WriteList(cmd.OutOrStdout(), "json", result.Objects())
		}
		return manifest.WriteStream(cmd.OutOrStdout(), result.Objects())
	}
	return cmd
}

var admissions = admission.Names()

func parseAdmission(text string) (v1alpha1.Admission, error) {
	for _, name := range admissions {
		if strings.EqualFold(text, name) {
			return v1alpha1.Admission(name), nil
		}
	}
	return "", errors.New("must be one of " + strings.Join(admissions, ", "))
}

func warnOfAdmission(cmd *cobra.Command, topology *v1alpha1.Topology, profiles []*v1alpha1.TrafficProfile, requests []*v1alpha1.LSPRequest) {
	if warning := review.AdmissionWarning(topology, profiles, requests); warning != "" {
		warn(cmd, warning)
	}
}

func importFiles(paths []string, stdin io.Reader, page textfile.CodePage, options importer.Options) (*importer.Result, error) {
	graph, err := textfile.LoadIn(page, paths[0], stdin)
	if err != nil {
		return nil, err
	}
	if len(paths) == 1 {
		return importer.Import(graph, nil, options)
	}
	demands, err := textfile.LoadIn(page, paths[1], stdin)
	if err != nil {
		return nil, err
	}
	return importer.Import(graph, &demands, options)
}
