package cli

import (
	"slices"
	"sync"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
)

func newPlanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan -f FILE",
		Short: "Bind the requests in files, or review what they would change",
		Long: `Plan gives every object the status that a controller started on the same objects
would give it. Bindings that the files already hold in a status are kept.

With --state or --live it applies the files to that state first, and lists what would
change. It writes nothing to the cluster.`,
		Example: `  trunkline plan -f config/samples
  trunkline plan -f new/ --state live.yaml
  trunkline plan -f new/ --live --strict -o markdown`,
	}
	input, output := addSource(cmd), addOutput(cmd, "table", "json", "yaml", "markdown")
	strict := cmd.Flags().Bool("strict", false, "exit with 2 if any request is lost or left pending")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		paceCollector()
		p, err := input.read(cmd)
		if err != nil {
			return err
		}
		p.before.Requests = slices.DeleteFunc(p.before.Requests, isUnanswered)
		domains, err := domain.Plan(cmd.Context(), p.after)
		if err != nil {
			return err
		}
		mistakes := verdicts(cmd, p.after)
		for _, topology := range p.after.Topologies {
			warnOfAdmission(cmd, topology, p.after.Profiles, p.after.Requests)
		}
		changes := sync.OnceValue(func() []review.Change { return review.Changes(p.before, p.after) })
		switch caveats := input.caveats(domains, p); {
		case output.value == "json" || output.value == "yaml":
			warn(cmd, caveats...)
			objects := nextState(p.after)
			if input.isLive() {
				hideManagedFields(objects)
			}
			err = manifest.WriteList(cmd.OutOrStdout(), output.value, objects)
		case output.value == "markdown" || input.hasState():
			err = reviewOf(p, changes(), caveats, mistakes).write(cmd.OutOrStdout(), output.value)
		default:
			warn(cmd, caveats...)
			err = writePlan(cmd.OutOrStdout(), p.after)
		}
		if err != nil {
			return err
		}
		if mistakes != nil || !*strict {
			return mistakes
		}
		return strictly(changes())
	}
	return cmd
}

// isUnanswered reports whether a request compares with its next version as a missing one does, so that it need not be kept.
func isUnanswered(r *v1alpha1.LSPRequest) bool {
	return r.Status.Phase == "" && r.Status.Path == nil && len(r.Status.Conditions) == 0
}

// nextState lists all that a later plan needs, so the namespaces too if their labels count.
func nextState(set *manifest.Set) []runtime.Object {
	objects := objectsOf(set)
	if review.SelectsNamespaces(set) {
		for _, ns := range set.Namespaces {
			objects = append(objects, ns)
		}
	}
	return objects
}

// hideManagedFields leaves out what kubectl get does.
func hideManagedFields(objects []runtime.Object) {
	for _, object := range objects {
		object.(metav1.Object).SetManagedFields(nil)
	}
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

// verdicts reports, with their files, the mistakes that a cluster would report in a condition.
// An object that is only in the state is not the files' mistake.
func verdicts(cmd *cobra.Command, set *manifest.Set) error {
	var faults manifest.Faults
	warned := map[string]bool{}
	check := func(obj metav1.Object, conditions []metav1.Condition) {
		if set.Source(obj) == "" {
			return
		}
		switch c := review.Ready(conditions); c.Reason {
		case v1alpha1.ReasonInvalidSpec, v1alpha1.ReasonUnknownNode:
			// A Topology is long, so its faults are given one by one, each with its own line.
			if t, ok := obj.(*v1alpha1.Topology); ok {
				if _, errs := convert.Network(t); len(errs) > 0 {
					faults.Add(set.Describe(t, errs)...)
					return
				}
			}
			if len(faults.Messages) < manifest.MaxFaults { // finding a line takes a parse
				faults.Add(set.Locate(obj, c.Message))
			} else {
				faults.More++
			}
		case v1alpha1.ReasonTopologyNotFound:
			if !warned[c.Message] {
				warn(cmd, set.Locate(obj, c.Message))
			}
			warned[c.Message] = true
		}
	}
	for _, t := range set.Topologies {
		check(t, t.Status.Conditions)
	}
	for _, p := range set.Profiles {
		check(p, p.Status.Conditions)
	}
	for _, r := range set.Requests {
		check(r, r.Status.Conditions)
	}
	return faults.Err()
}
