package compat

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// commandOutput leaves out the wording of messages, and what depends on the clock.
var commandOutput = comparison{
	unpinned: []string{"message", "lastTransitionTime", "seconds", "decisionSeconds", "MESSAGE", "Message", "WHY NOT", "SECONDS"},
	growing:  []string{"conditions", "tables"},
}

// A command is a line of inputs/commands.txt.
type command struct {
	file, pinned string
	args         []string
}

// commands returns the release's own list, since inputs/commands.txt may have grown since.
func (r release) commands(t *testing.T) (commands []command) {
	list := r.path("commands.txt")
	if recording() {
		list = input("commands.txt")
	}
	for line := range strings.Lines(read(t, list)) {
		words := strings.Fields(line)
		if len(words) == 0 || strings.HasPrefix(line, "#") {
			continue
		}
		commands = append(commands, command{file: words[0], pinned: words[1], args: words[2:]})
	}
	r.recorded(t, "commands.txt", read(t, list))
	return commands
}

func TestCommandsKeepTheirOutputAndExitCodes(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		codes := map[string]any{}
		for _, c := range r.commands(t) {
			stdout, stderr, code := execute(t, string(r), "", binary, c.args...)
			codes[c.file] = float64(code)
			t.Run(c.file, func(t *testing.T) {
				t.Logf("trunkline %s\n%s", strings.Join(c.args, " "), stderr)
				if c.pinned == "exit" {
					return
				}
				was := r.recorded(t, filepath.Join("output", c.file), stdout)
				compare := commandOutput
				compare.typesOnly = c.pinned == "fields"
				report(t, compare.losses("", parseOutput(t, c.file, was), parseOutput(t, c.file, stdout)))
			})
		}
		was := parseJSON(t, r.recorded(t, "exit-codes.json", formatJSON(t, codes)))
		report(t, comparison{}.losses("exit codes", was, codes))
	})
}

func parseOutput(t *testing.T, file, text string) any {
	t.Helper()
	switch filepath.Ext(file) {
	case ".json":
		return parseJSON(t, text)
	case ".yaml":
		return parseYAML(t, text)
	case ".csv":
		return parseCSV(t, text)
	case ".md":
		return parseMarkdownTables(text)
	default:
		return parseTextTables(text)
	}
}

var (
	subcommand = regexp.MustCompile(`(?m)^([a-z][a-z-]*)\t`)
	helpFlag   = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)((?: \S+)*)  +.*?(?:\(default (.*)\))?$`)
)

// describeCommand reads the flags and the subcommands of a command.
func describeCommand(t *testing.T, path ...string) map[string]any {
	help := output(t, root, "", binary, append(path, "--help")...)
	described := map[string]any{}
	_, flags, _ := strings.Cut(help, "\nFlags:")
	for _, match := range helpFlag.FindAllStringSubmatch(flags, -1) {
		flag := map[string]any{"takesValue": match[3] != "", "default": match[4]}
		if match[1] != "" {
			flag["short"] = match[1]
		}
		described[match[2]] = flag
	}
	// The help may group its commands under any titles, so the shell completion lists them.
	var commands string
	if strings.Contains(help, " [command]") {
		commands = output(t, root, "", binary, slices.Concat([]string{"__complete"}, path, []string{""})...)
	}
	for _, match := range subcommand.FindAllStringSubmatch(commands, -1) {
		described[match[1]] = describeCommand(t, append(path, match[1])...)
	}
	return described
}

// shortenedKeepalive is the one default of a flag that has been corrected: with the release's, a
// hung leader kept its routers for two minutes. docs/how-to/upgrade.md tells of it.
func shortenedKeepalive(loss string) bool {
	return loss == `trunkline.controller.--pcep-keepalive.default was "30s", and is "5s"`
}

func TestCommandsKeepTheirFlagsAndDefaults(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		is := describeCommand(t)
		changed := comparison{}.losses("trunkline", parseJSON(t, r.recorded(t, "flags.json", formatJSON(t, is))), is)
		report(t, slices.DeleteFunc(changed, shortenedKeepalive))
	})
}
