// Package cluster runs the image as Pods from the shipped chart. The node is a virtual machine with a
// kubelet, containerd and kube-proxy. The control plane, Helm and an FRR router run outside it, in a
// network namespace that leads nowhere. `make test-cluster` builds the parts and runs it.
package cluster
