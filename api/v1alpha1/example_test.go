package v1alpha1_test

import (
	"fmt"
	"log"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// Build a request, and print it as a manifest for kubectl apply.
func ExampleLSPRequest() {
	request := v1alpha1.LSPRequest{
		TypeMeta:   metav1.TypeMeta{APIVersion: v1alpha1.GroupVersion.String(), Kind: v1alpha1.KindLSPRequest},
		ObjectMeta: metav1.ObjectMeta{Name: "replication", Namespace: "storage"},
		Spec: v1alpha1.LSPRequestSpec{
			Topology:   "backbone",
			Ingress:    "ams",
			Egress:     "mil",
			Bandwidth:  v1alpha1.NewBandwidth(2_500_000_000),
			MaxDelay:   v1alpha1.NewDuration(12 * time.Millisecond),
			Protection: v1alpha1.ProtectionLink,
		},
	}
	manifest, err := yaml.Marshal(request)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(manifest))
	// Output:
	// apiVersion: te.trunkline.dev/v1alpha1
	// kind: LSPRequest
	// metadata:
	//   name: replication
	//   namespace: storage
	// spec:
	//   bandwidth: 2.5G
	//   egress: mil
	//   ingress: ams
	//   maxDelay: 12ms
	//   protection: Link
	//   topology: backbone
}

// Read the controller's answer. This request was raised from 10G to 40G, which did not fit,
// so it is still bound but not Ready.
func ExampleLSPRequestStatus() {
	const stored = `
metadata: {name: replication, generation: 2}
spec: {topology: backbone, ingress: ams, egress: fra, bandwidth: 40G}
status:
  observedGeneration: 2
  phase: Bound
  bandwidth: 10G
  path: {nodes: [ams, fra], links: [ams-fra]}
  conditions: [{type: Ready, status: "False", reason: InsufficientCapacity}]
`
	var request v1alpha1.LSPRequest
	if err := yaml.UnmarshalStrict([]byte(stored), &request); err != nil {
		log.Fatal(err)
	}

	status := request.Status
	if status.ObservedGeneration != request.Generation {
		fmt.Println("the latest edit has no answer yet")
		return
	}
	if status.Phase == v1alpha1.PhaseBound {
		fmt.Println("holds", status.Bandwidth, "on", status.Path.Links)
	}
	ready := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionReady)
	if ready != nil && ready.Status != metav1.ConditionTrue {
		fmt.Println("not ready:", ready.Reason)
	}
	// Output:
	// holds 10G on [ams-fra]
	// not ready: InsufficientCapacity
}

// Register the kinds in a scheme, which a decoder or a controller-runtime client needs.
func Example_decode() {
	scheme := runtime.NewScheme()
	if err := v1alpha1.AddToScheme(scheme); err != nil {
		log.Fatal(err)
	}
	const manifest = `
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: backbone}
spec:
  nodes: [{name: ams}, {name: fra}]
  links: [{name: ams-fra, from: ams, to: fra, capacity: 100G}]
`
	var topology v1alpha1.Topology
	decoder := serializer.NewCodecFactory(scheme).UniversalDeserializer()
	if err := runtime.DecodeInto(decoder, []byte(manifest), &topology); err != nil {
		log.Fatal(err)
	}
	for _, link := range topology.Spec.Links {
		fmt.Println(link.From, "to", link.To, "has", link.Capacity)
	}
	// Output: ams to fra has 100G
}

func ExampleBandwidth_BitsPerSecond() {
	for _, text := range []v1alpha1.Bandwidth{"2.5G", "100 Mb/s", "10GB"} {
		bits, err := text.BitsPerSecond()
		if err != nil {
			fmt.Println(text, err)
			continue
		}
		fmt.Println(text, "is", bits, "bit/s")
	}
	// Output:
	// 2.5G is 2500000000 bit/s
	// 100 Mb/s is 100000000 bit/s
	// 10GB is in bytes, but bandwidth is in bits a second: multiply by 8 and write it as 10G or 10Gbps
}

func ExampleDuration_Parse() {
	duration, err := v1alpha1.Duration("1d12h").Parse()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(duration)
	// Output: 36h0m0s
}
