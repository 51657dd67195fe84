package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

func terminalOf(w io.Writer) (*os.File, bool) {
	file, isFile := w.(*os.File)
	return file, isFile && term.IsTerminal(int(file.Fd()))
}

// terminalLine keeps one line up to date on standard error, if that is a terminal.
// Show asks for the line only as often as people can read it.
func terminalLine(cmd *cobra.Command) (show func(line func() string), erase func()) {
	terminal, isTerminal := terminalOf(cmd.ErrOrStderr())
	if !isTerminal {
		return func(func() string) {}, func() {}
	}
	const clearLine = "\r\x1b[K"
	shown := time.Now()
	return func(line func() string) {
		if time.Since(shown) > 200*time.Millisecond {
			shown = time.Now()
			_, _ = fmt.Fprint(terminal, clearLine, line())
		}
	}, func() { _, _ = fmt.Fprint(terminal, clearLine) }
}

// terminalProgress is a terminalLine with a bar that shows what share of some things is done.
func terminalProgress(cmd *cobra.Command, things string) (progress func(done, total int), erase func()) {
	show, erase := terminalLine(cmd)
	return func(done, total int) {
		if total > 1 {
			show(func() string { return shareBar(done, total, things) })
		}
	}, erase
}

func shareBar(done, total int, things string) string {
	share := float64(done) / float64(total)
	return fmt.Sprintf("%s %d%% of %d %s", bar(share), int(100*share), total, things)
}

// bar draws a share from 0 to 1.
func bar(share float64) string {
	const width = 20
	filled := int(width * max(0, min(share, 1)))
	return "[" + strings.Repeat("#", filled) + strings.Repeat(".", width-filled) + "]"
}
