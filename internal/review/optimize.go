package review

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/optimize"
)

// OptimizeOptions say what to optimize, and how. A setting that is left out is the Topology's own.
type OptimizeOptions struct {
	// Topology is the name of a Topology of the set. It is required.
	Topology  string
	Objective v1alpha1.Objective
	MaxMoves  *int32
	// TimeLimit ends the search, which then gives the best placement that it has found.
	TimeLimit time.Duration
	// Tolerance ends the search once the gap is no larger.
	Tolerance float64
	// Progress, unless nil, is called often during the search, with the best figures so far.
	Progress func(optimize.Figures)
}

// Optimization is what a reoptimization would do. Scripts rely on its JSON names.
type Optimization struct {
	Topology  string             `json:"topology"`
	Objective v1alpha1.Objective `json:"objective"`
	// Before, After and Limit are in the objective's unit: bit/s, a share from 0 to 1, seconds, or for Shortest hops.
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	Limit  float64 `json:"limit"`
	// Gap is the distance between After and Limit, as a share of the larger.
	Gap float64 `json:"gap"`
	// Seconds is the time that the search took, and TimedOut says that the time limit ended it.
	Seconds  float64 `json:"seconds"`
	TimedOut bool    `json:"timedOut,omitempty"`
	// Moves counts the steps that the reoptimization gives to bound requests, out of MaxMoves.
	Moves    int    `json:"moves"`
	MaxMoves int    `json:"maxMoves"`
	Steps    []Step `json:"steps"`
	// Notes say where a running controller may differ.
	Notes []string `json:"notes,omitempty"`
}

// Step gives a request that came with a status new paths. They fit, make-before-break, in what the steps before it leave.
type Step struct {
	Namespace string `json:"namespace"`
	Name      string `json:"name"`
	// Cause is Admitted for a request that was waiting, Reoptimized for one that the reoptimization moves, and
	// else the cause of a move that the input calls for in any case, such as Drained.
	Cause      string             `json:"cause"`
	Bandwidth  v1alpha1.Bandwidth `json:"bandwidth"`
	Path       *v1alpha1.Path     `json:"path"`
	BackupPath *v1alpha1.Path     `json:"backupPath,omitempty"`
	// Paths has the shares of a request that is split, of which Path is the largest.
	Paths         []v1alpha1.PathShare `json:"paths,omitempty"`
	Bidirectional bool                 `json:"bidirectional,omitempty"`
	// From is the path that it leaves, if any.
	From *v1alpha1.Path `json:"from,omitempty"`
}

// The causes of a Step that are not those of a move.
const (
	Admitted = "Admitted"
	// Amended is a change of the backup or of the bandwidth that the input calls for, on the same path.
	Amended = "Amended"
)

// Optimize reoptimizes one Topology on paper. Like domain.Plan, it gives every object of the set its final
// status, so take a Snapshot first to keep the old ones. It preempts no LSP, whatever the Topology allows.
func Optimize(ctx context.Context, set *manifest.Set, options OptimizeOptions) (*Optimization, error) {
	at := slices.IndexFunc(set.Topologies, func(t *v1alpha1.Topology) bool { return t.Name == options.Topology })
	if at < 0 {
		return nil, fmt.Errorf("there is no Topology %q", options.Topology)
	}
	if options.Objective != "" && !slices.Contains(optimize.Objectives, optimize.Objective(options.Objective)) {
		return nil, fmt.Errorf("there is no objective %q", options.Objective)
	}
	topology, posed := set.Topologies[at], *set
	posed.Topologies = slices.Clone(set.Topologies)
	posed.Topologies[at] = withOptions(topology, &options)
	statuses := statusesOf(set, topology.Name)

	result := &Optimization{Topology: topology.Name}
	domains, outcomes, err := domain.Preview(ctx, &posed, topology.Name, func(ctx context.Context, s *engine.Search) error {
		s.Timeout, s.Tolerance, s.Progress = cmp.Or(options.TimeLimit, s.Timeout), options.Tolerance, options.Progress
		began := time.Now()
		err := domain.RunSearch(ctx, s)
		took := time.Since(began)
		result.Seconds, result.TimedOut = result.Seconds+took.Seconds(), s.Timeout > 0 && took >= s.Timeout
		return err
	})
	if err != nil {
		return nil, err
	}
	topology.Generation, topology.Status = posed.Topologies[at].Generation, posed.Topologies[at].Status
	e := domains[topology.Name].Engine()
	if e == nil {
		return nil, fmt.Errorf("the Topology %s is invalid: %s", topology.Name, Ready(topology.Status.Conditions).Message)
	}
	result.takeFigures(e)
	result.takeSteps(statuses, outcomes)
	if len(statuses) > 0 {
		result.Notes = Caveats(map[string]*domain.Domain{topology.Name: domains[topology.Name]})
	}
	return result, nil
}

func withOptions(t *v1alpha1.Topology, options *OptimizeOptions) *v1alpha1.Topology {
	posed := *t
	r := &posed.Spec.Routing
	r.Objective, r.MaxMoves, r.Preemption = cmp.Or(options.Objective, r.Objective), cmp.Or(options.MaxMoves, r.MaxMoves), v1alpha1.PreemptionNever
	return &posed
}

// statusesOf copies the statuses of a topology's requests, for those that have one.
func statusesOf(set *manifest.Set, topology string) map[engine.ID]*v1alpha1.LSPRequestStatus {
	statuses := map[engine.ID]*v1alpha1.LSPRequestStatus{}
	for _, r := range set.Requests {
		if r.Spec.Topology == topology && (r.Status.Phase != "" || r.Status.Path != nil) {
			statuses[convert.ID(r)] = new(r.Status)
		}
	}
	return statuses
}

func (o *Optimization) takeFigures(e *engine.Engine) {
	done := e.Optimization()
	if done.Objective == optimize.Shortest {
		done.After, done.Limit = e.ShortestFigures()
	}
	o.Objective, o.MaxMoves = v1alpha1.Objective(done.Objective), e.Computer().Network().Policy.MaxMoves
	o.Before, o.After, o.Limit, o.Gap = done.Before, done.After, done.Limit, done.Gap()
}

// takeSteps makes a step of each outcome that changes what a status holds. It brings the statuses up to date.
func (o *Optimization) takeSteps(statuses map[engine.ID]*v1alpha1.LSPRequestStatus, outcomes []engine.Outcome) {
	o.Steps = []Step{}
	for i := range outcomes {
		outcome, was := &outcomes[i], statuses[outcomes[i].ID]
		if was == nil || outcome.Binding == nil {
			continue
		}
		is := convert.RequestStatus(was, outcome, time.Time{})
		if slices.EqualFunc(convert.Legs(was), convert.Legs(&is), engine.Leg.Equal) {
			continue
		}
		step := Step{
			Namespace: outcome.ID.Namespace, Name: outcome.ID.Name, Cause: causeOf(was, &is, outcome),
			Bandwidth: is.Bandwidth, Path: is.Path, BackupPath: is.BackupPath, Paths: is.Paths, Bidirectional: is.Bidirectional, From: was.Path,
		}
		if step.Cause == string(engine.Reoptimized) {
			o.Moves++
		}
		o.Steps, *was = append(o.Steps, step), is
	}
}

func causeOf(was, is *v1alpha1.LSPRequestStatus, outcome *engine.Outcome) string {
	switch {
	case was.Path == nil:
		return Admitted
	case outcome.Optimized:
		return string(engine.Reoptimized)
	case !convert.Moved(was, is):
		return Amended
	}
	return string(outcome.Move.Cause)
}
