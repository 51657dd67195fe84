package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/importer"
	tables "github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// seriesFlags say how to read files of traffic matrices over time. The command adds --decimal itself.
type seriesFlags struct {
	unit, decimal, encoding, sources string
	columns                          []string
}

var seriesFlagNames = []string{"unit", "encoding", "column", "sources"}

func addSeries(cmd *cobra.Command) *seriesFlags {
	s, flags := &seriesFlags{}, cmd.Flags()
	flags.StringVar(&s.unit, "unit", "", "`unit` of the rates in a traffic file that have none, such as Mbps")
	flags.StringVar(&s.encoding, "encoding", "", "`code page` of the traffic files that are not Unicode, such as windows-1252")
	flags.StringArrayVar(&s.columns, "column", nil, "`FIELD=TITLE` says which column of a traffic file holds from, to, class, time or bandwidth; may be repeated")
	flags.StringVar(&s.sources, "sources", "", "`axis` of a traffic matrix that has the ingresses: rows or columns (default: from its headings, else rows)")
	completeWords(cmd, "unit", "bps", "kbps", "Mbps", "Gbps")
	completeWords(cmd, "sources", "rows", "columns")
	return s
}

func (s *seriesFlags) options() (options importer.Options, page textfile.CodePage, err error) {
	var faults []error
	check := func(flag, text string) {
		if err != nil {
			faults = append(faults, fmt.Errorf("--%s %q %w", flag, text, err))
		}
	}
	options.Unit, err = tables.ParseUnit(s.unit)
	check("unit", s.unit)
	options.Decimal, err = tables.ParseDecimalMark(s.decimal)
	check("decimal", s.decimal)
	options.Sources, err = tables.ParseAxis(s.sources)
	check("sources", s.sources)
	options.Columns = make([]tables.Choice, len(s.columns))
	for i, text := range s.columns {
		options.Columns[i], err = importer.ParseColumn(text)
		check("column", text)
	}
	if s.encoding != "" {
		page, err = textfile.ParseCodePage(s.encoding)
		check("encoding", s.encoding)
	}
	return options, page, errors.Join(faults...)
}

// read loads files and folders, and prints their warnings. If nodes is nil, any name is a node's.
func (s *seriesFlags) read(cmd *cobra.Command, paths []string, nodes []v1alpha1.Node) (*importer.Series, error) {
	options, page, err := s.options()
	if err != nil {
		return nil, err
	}
	paths, err = filesIn(paths)
	if err != nil {
		return nil, err
	}
	files := func(yield func(textfile.File, error) bool) {
		for _, path := range paths {
			if !yield(textfile.LoadPacked(page, path, cmd.InOrStdin())) {
				return
			}
		}
	}
	series, err := interruptible(cmd.Context(), func() (*importer.Series, error) { return importer.ReadSeries(files, nodes, options) })
	if errors.Is(err, textfile.ErrCodePage) {
		return nil, fmt.Errorf("%w, or name its encoding, as in --encoding windows-1252", err)
	}
	if err != nil {
		return nil, err
	}
	warn(cmd, series.Warnings...)
	return series, nil
}

// filesIn replaces each folder by the files in it that are not hidden.
func filesIn(paths []string) (files []string, err error) {
	for _, path := range paths {
		entries, notFolder := os.ReadDir(path)
		if notFolder != nil {
			files = append(files, path) // loading it will say if it is no file either
			continue
		}
		entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return e.IsDir() || strings.HasPrefix(e.Name(), ".") })
		if len(entries) == 0 {
			return nil, fmt.Errorf("%s: the folder holds no files", path)
		}
		for _, entry := range entries {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	return files, checkStdinOnce(files)
}

func checkStdinOnce(paths []string) error {
	if first := slices.Index(paths, textfile.Stdin); first >= 0 && slices.Contains(paths[first+1:], textfile.Stdin) {
		return errors.New("standard input can be read only once")
	}
	return nil
}

// refuseFlags is the error for the first of some flags that is given where it means nothing.
func refuseFlags(cmd *cobra.Command, why string, names ...string) error {
	if i := slices.IndexFunc(names, cmd.Flags().Changed); i >= 0 {
		return fmt.Errorf("--%s %s", names[i], why)
	}
	return nil
}
