package e2e

import (
	"fmt"
	"testing"
)

// It is not parallel, since it takes rights from the controller that the other tests share.
func TestAControllerThatCannotListIsNotReady(t *testing.T) {
	s := newScene(t)
	whileStopped(t, func() {
		running := s.start()
		isReady := func() string { return fmt.Sprint(running.Probe(t.Context(), "/readyz") == nil) }
		rules := kubectl(t, "", "get", "clusterrole", "trunkline-controller", "-o", "jsonpath={.rules}")
		setRules := func(rules string) {
			kubectl(t, "", "patch", "clusterrole", "trunkline-controller", "--type=merge", "-p", `{"rules": `+rules+`}`)
		}
		defer setRules(rules)
		for withheld, others := range map[string]string{
			"topologies":      `"trafficprofiles", "lsprequests", "namespaces"`,
			"trafficprofiles": `"topologies", "lsprequests", "namespaces"`,
			"lsprequests":     `"topologies", "trafficprofiles", "namespaces"`,
			"namespaces":      `"topologies", "trafficprofiles", "lsprequests"`,
		} {
			setRules(`[{"apiGroups": ["*"], "resources": ["*"], "verbs": ["get", "watch"]},
				{"apiGroups": ["*"], "resources": [` + others + `], "verbs": ["list"]}]`)
			s.await("readiness with no right to list "+withheld, "false", isReady)
			must(t, running.Probe(t.Context(), "/healthz")) // a restart would not help
			setRules(rules)
			s.await("readiness with the right back", "true", isReady)
		}
		must(t, running.Stop())
	})
}
