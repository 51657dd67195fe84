package cli

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
)

// ownName finds the program's name at the start of a line of an example, or of a pipe's next command.
var ownName = regexp.MustCompile(`(?m)(^\s*|\| )trunkline `)

// actAsPlugin suits the commands to the name that kubectl found the program under, and returns the
// arguments to run. For `kubectl te ARGS` kubectl runs kubectl-te, and kubectl_complete-te to complete ARGS.
func actAsPlugin(root *cobra.Command, program string, args []string) []string {
	name := strings.TrimSuffix(filepath.Base(program), ".exe")
	if strings.HasPrefix(name, "kubectl_complete-") {
		return append([]string{cobra.ShellCompRequestCmd}, args...)
	}
	plugin, isPlugin := strings.CutPrefix(name, "kubectl-")
	if !isPlugin {
		return args
	}
	// In a plugin's file name, a dash parts words and an underscore stands for a dash.
	shown := "kubectl " + strings.NewReplacer("-", " ", "_", "-").Replace(plugin)
	root.Annotations = map[string]string{cobra.CommandDisplayNameAnnotation: shown}
	for _, cmd := range root.Commands() {
		cmd.Example = ownName.ReplaceAllString(cmd.Example, "${1}"+shown+" ")
	}
	return args
}
