package localcluster

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
)

// watchdogScript waits for its standard input to end. It then kills the processes
// that have a .pid file in the folder $1, and removes the folder. It makes a second
// pass for a process that was just starting.
const watchdogScript = `
read -r _
for pass in first second; do
	for file in "$1"/*.pid; do
		[ -s "$file" ] || continue
		kill -KILL "$(cat "$file")"
		rm -f "$file"
		killed=yes
	done
	[ -z "$killed" ] || sleep 1
done
rm -rf "$1"
`

// A watchdog is a process that ends a cluster's processes and removes its folder
// when this process exits without doing so: after SIGKILL, a panic or a test's
// timeout. This process holds the only writing end of the watchdog's standard
// input, and the kernel closes that however it exits.
type watchdog struct {
	dir string
	// stop makes the watchdog clean up now, and waits until it has.
	stop func() error
}

func startWatchdog(dir string) (*watchdog, error) {
	cmd := exec.Command("sh", "-c", watchdogScript, "trunkline-watchdog", dir)
	// Ctrl-C, or a signal to the whole process group, must not end the watchdog too.
	cmd.SysProcAttr = ownProcessGroup()
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("start the watchdog: %w", err)
	}
	return &watchdog{dir: dir, stop: sync.OnceValue(func() error { return errors.Join(input.Close(), cmd.Wait()) })}, nil
}

func (w *watchdog) pidFile(name string) string { return filepath.Join(w.dir, name+".pid") }

// add puts a running process under the watchdog.
func (w *watchdog) add(name string, pid int) error {
	return os.WriteFile(w.pidFile(name), []byte(strconv.Itoa(pid)), 0o600)
}

// forget is for a process that has exited, whose id may now go to another.
func (w *watchdog) forget(name string) {
	_ = os.Remove(w.pidFile(name)) // It fails only if the file is gone.
}

// wrap returns a script that runs a program under the watchdog, by the program's
// base name. It is for envtest, which does not tell the ids of its processes.
func (w *watchdog) wrap(program string) (string, error) {
	name := filepath.Base(program)
	script := filepath.Join(w.dir, "bin", name)
	if err := os.MkdirAll(filepath.Dir(script), 0o700); err != nil {
		return "", err
	}
	text := fmt.Sprintf("#!/bin/sh\necho $$ >%s && exec %s \"$@\"\n", shellQuote(w.pidFile(name)), shellQuote(program))
	return script, os.WriteFile(script, []byte(text), 0o700)
}

func shellQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
