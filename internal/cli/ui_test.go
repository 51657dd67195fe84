package cli

import (
	"bytes"
	"strings"
	"testing"
)

func TestUIRefusesWhatItCannotServe(t *testing.T) {
	t.Setenv("KUBECONFIG", t.TempDir()+"/none")
	t.Setenv("KUBERNETES_SERVICE_HOST", "")
	for line, want := range map[string]string{
		"-f - --listen 0.0.0.0:0":  "loopback only",
		"-f - --listen 8470":       "such as 127.0.0.1:8470",
		"-f - -n video":            "does not go with -f",
		"-f - --topology backbone": `no Topology "backbone"`,
		"-f missing.yaml":          "missing.yaml",
		"":                         "no cluster is configured",
	} {
		code, _, stderr := run(t, triangleWith(""), strings.Fields("ui --listen :0 "+line)...)
		if wantPhrases(t, stderr, want); code != 1 {
			t.Errorf("%s: exit %d", line, code)
		}
	}
}

func TestAsAPluginItSpeaksOfKubectl(t *testing.T) {
	as := func(program string, args ...string) string {
		var out bytes.Buffer
		RunAs(t.Context(), program, args, nil, &out, &out)
		return out.String()
	}
	wantPhrases(t, as("/usr/local/bin/kubectl-te", "ui", "--help"), "kubectl te ui [-f FILE]", "kubectl te ui --context production")
	wantPhrases(t, as("kubectl-te.exe", "plan", "--nope"), "see 'kubectl te plan --help'")
	wantPhrases(t, as("kubectl_complete-te", "ui", "--lis"), "--listen the loopback")
	wantPhrases(t, as("./trunkline", "ui", "--help"), "trunkline ui [-f FILE]")
}
