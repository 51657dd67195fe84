// Package flux applies the three steps of deploy/flux to a real API server, with the library that
// Flux's kustomize-controller applies, waits and prunes with. It is a module of its own, so that
// Trunkline does not depend on Flux. `make test-flux` runs it.
package flux
