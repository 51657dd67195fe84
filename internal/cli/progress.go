package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

func terminalOf(w io.Writer) (*os.File, bool) {
	file, isFile := w.(*os.File)
	return file, isFile && term.IsTerminal(int(file.Fd()))
}

// terminalProgress keeps one line up to date on standard error, if that is a terminal.
func terminalProgress(cmd *cobra.Command, things string) (progress func(done, total int), erase func()) {
	terminal, isTerminal := terminalOf(cmd.ErrOrStderr())
	if !isTerminal {
		return func(int, int) {}, func() {}
	}
	const clearLine = "\r\x1b[K"
	shown := time.Now()
	return func(done, total int) {
		if time.Since(shown) > 200*time.Millisecond && total > 1 {
			shown = time.Now()
			_, _ = fmt.Fprintf(terminal, "%s%d%% of %d %s", clearLine, int(100*float64(done)/float64(total)), total, things)
		}
	}, func() { _, _ = fmt.Fprint(terminal, clearLine) }
}
