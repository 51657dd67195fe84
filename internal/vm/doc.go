// Package vm boots Debian's kernel under qemu, for tests that need a kernel of their own.
// The guest's one link goes to a network namespace that leads nowhere.
package vm
