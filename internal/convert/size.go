package convert

import (
	"encoding/json"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// objectBudget stays clear of etcd's 1.5 MiB, with room for managed fields and conditions.
const objectBudget = 1_300_000

// RoomBeside is how many bytes a profile's status has left once it holds the measured classes, which may be nil.
func RoomBeside(obj *v1alpha1.TrafficProfile, measured *v1alpha1.MeasuredProfile) int {
	return objectBudget - jsonSize(&obj.Spec) - jsonSize(obj.Annotations) - jsonSize(measured)
}

// FitClasses cuts status.classes short where the profile would grow too large to store.
func FitClasses(obj *v1alpha1.TrafficProfile, s *v1alpha1.TrafficProfileStatus) {
	left := RoomBeside(obj, s.Measured)
	for len(s.Classes) > 0 && jsonSize(s.Classes) > left {
		s.Classes = s.Classes[:len(s.Classes)*3/4]
	}
}

func jsonSize(v any) int {
	data, _ := json.Marshal(v) // these types always marshal
	return len(data)
}
