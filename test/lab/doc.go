// Package lab tests Trunkline with routers that forward packets. It runs only under
// `make test-lab`. The tests share one boot, so each leaves the lab as it found it.
package lab
