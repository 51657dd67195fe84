package lab

import (
	"context"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/lab"
)

// running is nil unless the tests were started by `make test-lab`.
var running *lab.Lab

func TestMain(m *testing.M) {
	log.SetLogger(logr.Discard())
	if os.Getenv(lab.KernelVariable) == "" {
		os.Exit(m.Run())
	}
	start := time.Now()
	var err error
	running, err = lab.Start(context.Background(), lab.Options{})
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Printf("The lab was ready after %s.\n", time.Since(start).Round(time.Second))
	code := m.Run()
	if err := running.Stop(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}
