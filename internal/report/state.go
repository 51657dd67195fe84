package report

import (
	"cmp"
	"strings"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/discovery"
	"github.com/trunkline-te/trunkline/internal/network"
)

var stateNames = map[network.State]string{network.Up: "Up", network.Draining: "Draining", network.Down: "Down"}

// LinkState is whether a link carries traffic, all things considered.
type LinkState struct {
	State string `json:"state"`           // Up, Draining or Down
	Cause string `json:"cause,omitempty"` // why it is not up
	Drift string `json:"drift,omitempty"` // how the network differs from the spec on it
}

// LinkStates gives the state of each link of the spec, in order. The Topology need not be valid.
func LinkStates(t *v1alpha1.Topology) []LinkState {
	nodes := map[string]v1alpha1.State{}
	for _, n := range t.Spec.Nodes {
		nodes[n.Name] = n.State
	}
	down, _ := convert.LinkStates(&t.Spec, t.Status.Discovery)
	held := map[string]bool{}
	for _, name := range cmp.Or(t.Status.Discovery, &v1alpha1.DiscoveryStatus{}).HeldLinks {
		held[name] = true
	}
	drifted := discovery.DriftedLinks(cmp.Or(meta.FindStatusCondition(t.Status.Conditions, v1alpha1.ConditionDrifted), &metav1.Condition{}).Message)
	states := make([]LinkState, len(t.Spec.Links))
	for i, l := range t.Spec.Links {
		s := LinkState{State: string(v1alpha1.StateUp), Drift: strings.Join(drifted[l.Name], "; ")}
		// Of several causes the last one is shown, so the graver come later.
		for _, state := range []v1alpha1.State{v1alpha1.StateDraining, v1alpha1.StateDown} {
			for _, end := range []string{l.To, l.From} {
				if nodes[end] == state {
					s.State, s.Cause = string(state), "as is its node "+end
				}
			}
			if l.State == state {
				s.State, s.Cause = string(state), "set in the Topology's spec"
			}
		}
		switch {
		case s.State == string(v1alpha1.StateDown) || !down[l.Name]:
		case held[l.Name]:
			s.State, s.Cause = string(v1alpha1.StateDown), "back in the network, but in its hold-down"
		default:
			s.State, s.Cause = string(v1alpha1.StateDown), "missing from the network"
		}
		states[i] = s
	}
	return states
}

// alarms are the conditions of a Topology that can call for attention, with the status in which they do.
var alarms = map[string]struct {
	status metav1.ConditionStatus
	title  string
}{
	v1alpha1.ConditionReady:      {metav1.ConditionFalse, "The Topology is not ready"},
	v1alpha1.ConditionDiscovered: {metav1.ConditionFalse, "The links' states may be out of date"},
	v1alpha1.ConditionDrifted:    {metav1.ConditionTrue, "The network differs from the spec"},
}

// IsAlarming reports whether a condition of a Topology calls for attention.
func IsAlarming(c metav1.Condition) bool {
	alarm, known := alarms[c.Type]
	return known && c.Status == alarm.status
}

// Alerts words the conditions of a Topology that call for attention.
func Alerts(t *v1alpha1.Topology) (alerts []string) {
	for _, c := range t.Status.Conditions {
		if IsAlarming(c) {
			alerts = append(alerts, alarms[c.Type].title+": "+c.Message)
		}
	}
	return alerts
}
