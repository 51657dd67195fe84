package flux

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/fluxcd/cli-utils/pkg/kstatus/polling"
	"github.com/fluxcd/pkg/ssa"
	"github.com/fluxcd/pkg/ssa/normalize"
	"github.com/fluxcd/pkg/ssa/utils"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// patience bounds waits that normally take a moment, so that a busy machine is no failure.
const patience = 2 * time.Minute

type objects = []*unstructured.Unstructured

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, cluster *localcluster.Cluster, files ...string) (all objects) {
	t.Helper()
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(cluster.Root, file))
		must(t, err)
		found, err := utils.ReadObjects(bytes.NewReader(text))
		must(t, err)
		all = append(all, found...)
	}
	return all
}

type kustomization struct {
	Metadata struct {
		Name      string `json:"name"`
		Namespace string `json:"namespace"`
	} `json:"metadata"`
	Spec struct {
		Path  string `json:"path"`
		Wait  bool   `json:"wait"`
		Prune bool   `json:"prune"`
	} `json:"spec"`
}

// step does with one Kustomization what the kustomize-controller does.
type step struct {
	kustomization
	t       *testing.T
	manager *ssa.ResourceManager
	// git is what the step's folder holds, and inventory what was last applied.
	git, inventory objects
}

// readSteps gives the shipped steps, in a repository laid out as their file describes.
func readSteps(t *testing.T, cluster *localcluster.Cluster) (steps []*step) {
	repository := map[string]objects{
		"./trunkline": read(t, cluster, "deploy/install.yaml"),
		"./network":   read(t, cluster, "config/samples/1-topology.yaml", "config/samples/2-profile.yaml"),
		"./tunnels":   read(t, cluster, "config/samples/3-requests.yaml"),
	}
	poller := polling.NewStatusPoller(cluster.Client, cluster.Client.RESTMapper(), polling.Options{})
	manager := ssa.NewResourceManager(cluster.Client, poller, ssa.Owner{Field: "kustomize-controller", Group: "kustomize.toolkit.fluxcd.io"})
	for _, object := range read(t, cluster, "deploy/flux/trunkline.yaml") {
		s := &step{t: t, manager: manager}
		must(t, runtime.DefaultUnstructuredConverter.FromUnstructured(object.Object, &s.kustomization))
		s.git = repository[s.Spec.Path]
		steps = append(steps, s)
	}
	return steps
}

// apply applies what Git holds and prunes the rest. It returns what that changed.
func (s *step) apply() (changes []string) {
	s.t.Helper()
	ctx := s.t.Context()
	var wanted objects
	for _, object := range s.git {
		wanted = append(wanted, object.DeepCopy())
	}
	must(s.t, normalize.UnstructuredList(wanted))
	s.manager.SetOwnerLabels(wanted, s.Metadata.Name, s.Metadata.Namespace)
	options := ssa.DefaultApplyOptions()
	options.WaitInterval, options.WaitTimeout = 100*time.Millisecond, patience
	set, err := s.manager.ApplyAllStaged(ctx, wanted, options)
	must(s.t, err)

	stale := slices.DeleteFunc(s.inventory, func(old *unstructured.Unstructured) bool {
		return slices.ContainsFunc(wanted, func(o *unstructured.Unstructured) bool { return utils.FmtUnstructured(o) == utils.FmtUnstructured(old) })
	})
	s.inventory = wanted
	if s.Spec.Prune {
		owned := ssa.DefaultDeleteOptions()
		owned.Inclusions = s.manager.GetOwnerLabels(s.Metadata.Name, s.Metadata.Namespace)
		pruned, err := s.manager.DeleteAll(ctx, stale, owned)
		must(s.t, err)
		set.Append(pruned.Entries)
	}
	for _, entry := range set.Entries {
		if entry.Action != ssa.UnchangedAction {
			changes = append(changes, entry.String())
		}
	}
	return changes
}

// wait waits until all that was applied is healthy, or one object has stalled.
func (s *step) wait(timeout time.Duration) error {
	if !s.Spec.Wait {
		return nil
	}
	return s.manager.Wait(s.inventory, ssa.WaitOptions{Interval: 100 * time.Millisecond, Timeout: timeout, FailFast: true})
}
