// Package lab runs a network that forwards packets, with Trunkline as its controller.
//
// FRR routers with IS-IS, SR-MPLS and PCEP run in a virtual machine, so the host's kernel
// needs no MPLS. The API server and the controller run outside it. All of them share one
// network namespace that leads nowhere, which the caller makes with `unshare --net`.
//
// `make lab` and `make test-lab` build what Start needs, and docs/how-to/lab.md shows its use.
package lab
