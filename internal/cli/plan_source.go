package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
)

// source holds the flags that say what to plan: files, a state, or files on top of a state.
type source struct {
	files       *files
	state       files
	cluster     *cluster
	live, prune bool
}

func addSource(cmd *cobra.Command) *source {
	s := &source{files: addFiles(cmd), cluster: addCluster(cmd)}
	cmd.Flags().StringArrayVar(&s.state.paths, "state", nil, "start from this dump of 'kubectl get te,ns -A -o yaml': a `file`, a folder or -; may be repeated")
	cmd.Flags().BoolVar(&s.live, "live", false, "start from the cluster, which is only read; --kubeconfig and --context imply it")
	cmd.Flags().BoolVar(&s.prune, "prune", false, "delete the profiles and requests of the files' topologies that are only in the state")
	completeFiles(cmd, "state", manifestExtensions...)
	return s
}

func (s *source) isLive() bool   { return s.live || *s.cluster != cluster{} }
func (s *source) hasState() bool { return s.isLive() || len(s.state.paths) > 0 }

// proposal is the objects as they are, and as they would be applied but not yet answered.
type proposal struct {
	before, after *manifest.Set
	applied       review.Applied
}

func (s *source) read(cmd *cobra.Command) (p proposal, err error) {
	hasFiles := len(s.files.paths) > 0
	switch {
	case s.isLive() && len(s.state.paths) > 0:
		return p, errors.New("give either --state or a cluster (--live, --kubeconfig, --context), not both")
	case s.prune && (!hasFiles || !s.hasState()):
		return p, errors.New("--prune needs both -f and a state: --state or --live")
	case slices.Contains(s.files.paths, "-") && slices.Contains(s.state.paths, "-"):
		return p, errors.New("standard input can be read only once: give - to -f or to --state")
	case !hasFiles && !s.hasState():
		return p, errors.New("no input: name a file or folder with -f, standard input with -f -, or the cluster with --live")
	}
	p.after = new(manifest.Set)
	if hasFiles {
		p.after, err = s.files.read(cmd)
		if err != nil {
			return p, err
		}
		// A generator that failed earlier in a pipe must not pass for a change that harms nothing.
		if len(objectsOf(p.after)) == 0 && (len(p.after.Namespaces) == 0 || !s.hasState()) {
			return p, errors.New("the files hold no Topology, TrafficProfile or LSPRequest")
		}
	}
	if !s.hasState() {
		p.before = review.Snapshot(p.after)
		return p, nil
	}
	state, labelled, err := s.readState(cmd)
	if err != nil {
		return p, err
	}
	p.before = review.Snapshot(state)
	p.applied, err = review.Apply(p.after, state, s.prune)
	if err == nil && !labelled && review.SelectsNamespaces(p.after) {
		warn(cmd, "namespace selectors are in use, but the state has no namespaces, so only the labels in the files count; "+
			"dump with 'kubectl get te,ns -A', or ask for the right to list namespaces")
	}
	return p, err
}

// readTopology is read for a command that works on one valid Topology. It also returns what belongs to that.
func (s *source) readTopology(cmd *cobra.Command, name string) (p proposal, within *manifest.Set, err error) {
	p, err = s.read(cmd)
	if err != nil {
		return p, nil, err
	}
	within, err = withinValid(p.after, name)
	return p, within, err
}

// withinValid is the part of a set that belongs to a Topology, if that has a graph.
func withinValid(set *manifest.Set, name string) (*manifest.Set, error) {
	topology, err := pickTopology(set, name)
	if err != nil {
		return nil, err
	}
	var faults manifest.Faults
	_, errs := convert.Network(topology)
	faults.Add(set.Describe(topology, errs)...)
	return review.Within(set, topology), faults.Err()
}

func (s *source) readState(cmd *cobra.Command) (state *manifest.Set, labelled bool, err error) {
	if s.isLive() {
		cfg, err := s.cluster.config()
		if err != nil {
			return nil, false, err
		}
		state, err = interruptible(cmd.Context(), func() (state *manifest.Set, err error) {
			state, labelled, err = review.Fetch(cmd.Context(), cfg)
			return state, err
		})
		return state, err == nil && labelled, err
	}
	state, err = s.state.read(cmd)
	if err != nil {
		return nil, false, err
	}
	switch {
	case len(objectsOf(state)) == 0:
		warn(cmd, "the state holds no Topology, TrafficProfile or LSPRequest, so everything counts as new")
	case !review.Answered(state):
		warn(cmd, "the state holds no status, so it is planned first; a cluster may have other paths")
		_, err = domain.Plan(cmd.Context(), state)
	}
	warnIfPartial(cmd, state)
	return state, len(state.Namespaces) > 0, err
}

// warnIfPartial catches a dump of one namespace, in which the other tenants' bandwidth would pass for free.
func warnIfPartial(cmd *cobra.Command, state *manifest.Set) {
	held := map[string]int32{}
	for _, r := range state.Requests {
		held[r.Spec.Topology]++
	}
	for _, t := range state.Topologies {
		if held[t.Name] < t.Status.Bound {
			warn(cmd, fmt.Sprintf("Topology %s records %d bound requests, but the state holds only %d, so its links look emptier than they are; "+
				"dump all namespaces, with 'kubectl get te,ns -A'", t.Name, t.Status.Bound, held[t.Name]))
		}
	}
}

// caveats says where a running controller may differ from a plan that starts from its state.
func (s *source) caveats(domains map[string]*domain.Domain, p proposal) []string {
	if !s.hasState() && !review.Answered(p.before) {
		return nil
	}
	caveats := review.Caveats(domains)
	if a := p.applied; a.Created+a.Edited+a.Deleted > 1 {
		caveats = append(caveats, "The plan applies all objects at once; the controller may answer one before the next arrives.")
	}
	return caveats
}
