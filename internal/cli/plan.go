package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

func newPlanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan -f FILE",
		Short: "Bind the requests in files, with no cluster",
		Long: `Plan gives every object the status that a controller started on the same objects
would give it. Bindings that the files already hold in a status are kept.`,
		Example: "  trunkline plan -f config/samples",
	}
	input, output := addFiles(cmd), addOutput(cmd, "table", "json", "yaml")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		set, err := input.read(cmd)
		if err != nil {
			return err
		}
		if _, err := domain.Plan(cmd.Context(), set); err != nil {
			return err
		}
		if output.value == "table" {
			err = writePlan(cmd.OutOrStdout(), set)
		} else {
			err = manifest.WriteList(cmd.OutOrStdout(), output.value, objectsOf(set))
		}
		if err != nil {
			return err
		}
		return verdicts(cmd, set)
	}
	return cmd
}

func objectsOf(set *manifest.Set) (objects []runtime.Object) {
	for _, t := range set.Topologies {
		objects = append(objects, t)
	}
	for _, p := range set.Profiles {
		objects = append(objects, p)
	}
	for _, r := range set.Requests {
		objects = append(objects, r)
	}
	return objects
}

func ready(conditions []metav1.Condition) metav1.Condition {
	if c := meta.FindStatusCondition(conditions, v1alpha1.ConditionReady); c != nil {
		return *c
	}
	return metav1.Condition{}
}

// verdicts reports, with their files, the mistakes that a cluster would report in a condition.
func verdicts(cmd *cobra.Command, set *manifest.Set) error {
	var faults manifest.Faults
	warned := map[string]bool{}
	check := func(kind string, obj metav1.Object, conditions []metav1.Condition) {
		c, name := ready(conditions), obj.GetName()
		if obj.GetNamespace() != "" {
			name = obj.GetNamespace() + "/" + name
		}
		switch text := fmt.Sprintf("%s: %s %s: %s", set.Source(obj), kind, name, c.Message); c.Reason {
		case v1alpha1.ReasonInvalidSpec, v1alpha1.ReasonUnknownNode:
			faults.Add(text)
		case v1alpha1.ReasonTopologyNotFound:
			if !warned[c.Message] {
				warn(cmd, text)
			}
			warned[c.Message] = true
		}
	}
	for _, t := range set.Topologies {
		check(v1alpha1.KindTopology, t, t.Status.Conditions)
	}
	for _, p := range set.Profiles {
		check(v1alpha1.KindTrafficProfile, p, p.Status.Conditions)
	}
	for _, r := range set.Requests {
		check(v1alpha1.KindLSPRequest, r, r.Status.Conditions)
	}
	return faults.Err()
}

// writePlan prints a row for each request, and then each distinct reason for waiting once.
func writePlan(w io.Writer, set *manifest.Set) error {
	rows := newTable("NAMESPACE", "NAME", "BANDWIDTH", "STATUS", "CLASS", "ALGORITHM", "DELAY", "ROUTE")
	var bound int
	var reasons []string
	waiting := map[string][]string{}
	for _, r := range set.Requests {
		c, delay := ready(r.Status.Conditions), ""
		if r.Status.Path != nil {
			bound, delay = bound+1, string(r.Status.Path.Delay)
		}
		rows.add(r.Namespace, r.Name, string(r.Spec.Bandwidth), c.Reason, r.Status.Class, r.Status.Algorithm, delay, r.Status.Route)
		if c.Status != metav1.ConditionTrue {
			if waiting[c.Message] == nil {
				reasons = append(reasons, c.Message)
			}
			waiting[c.Message] = append(waiting[c.Message], r.Name)
		}
	}
	if err := rows.write(w); err != nil {
		return err
	}
	text := fmt.Sprintf("\n%d bound, %d pending\n", bound, len(set.Requests)-bound)
	for _, message := range reasons {
		who := waiting[message][0]
		if more := len(waiting[message]) - 1; more > 0 {
			who += fmt.Sprintf(" and %d more", more)
		}
		text += printable(who+": "+message) + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}
