package convert

import (
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

const maxMessage = 8192

// Conditions edits a copy of an object's conditions. Those of other controllers
// are left alone, and a transition time changes only with its status.
type Conditions struct {
	List       []metav1.Condition
	generation int64
	now        time.Time
}

// EditConditions starts from old, to describe the given generation.
func EditConditions(old []metav1.Condition, generation int64, now time.Time) *Conditions {
	return &Conditions{slices.Clone(old), generation, now}
}

// Set adds or replaces a condition.
func (c *Conditions) Set(kind string, holds bool, reason, message string) {
	status := metav1.ConditionFalse
	if holds {
		status = metav1.ConditionTrue
	}
	meta.SetStatusCondition(&c.List, metav1.Condition{
		Type: kind, Status: status, Reason: reason, Message: Message(message, maxMessage),
		ObservedGeneration: c.generation, LastTransitionTime: metav1.NewTime(c.now).Rfc3339Copy(),
	})
}

// Remove drops a condition.
func (c *Conditions) Remove(kind string) { meta.RemoveStatusCondition(&c.List, kind) }

// SetReady sets Ready and Stalled from a refusal, or from reason and message if it is empty.
func (c *Conditions) SetReady(why pathcomp.Refusal, reason, message string) {
	if why.Reason != "" {
		reason, message = string(why.Reason), why.Message
	}
	c.Set(v1alpha1.ConditionReady, why.Reason == "", reason, message)
	if why.Stalled {
		c.Set(v1alpha1.ConditionStalled, true, reason, message)
	} else {
		c.Remove(v1alpha1.ConditionStalled)
	}
}
