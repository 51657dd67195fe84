// Package v1alpha1 holds Trunkline's three kinds: Topology, TrafficProfile and
// LSPRequest, in the group te.trunkline.dev.
//
// +kubebuilder:object:generate=true
// +groupName=te.trunkline.dev
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// The kinds of this group.
const (
	KindTopology       = "Topology"
	KindTrafficProfile = "TrafficProfile"
	KindLSPRequest     = "LSPRequest"
)

var (
	// GroupVersion is the group and version of the three kinds.
	GroupVersion = schema.GroupVersion{Group: "te.trunkline.dev", Version: "v1alpha1"}

	// SchemeBuilder registers the three kinds and their lists.
	SchemeBuilder = runtime.NewSchemeBuilder(func(s *runtime.Scheme) error {
		s.AddKnownTypes(GroupVersion,
			&Topology{}, &TopologyList{},
			&TrafficProfile{}, &TrafficProfileList{},
			&LSPRequest{}, &LSPRequestList{})
		metav1.AddToGroupVersion(s, GroupVersion)
		return nil
	})

	// AddToScheme adds the three kinds to a scheme.
	AddToScheme = SchemeBuilder.AddToScheme
)
