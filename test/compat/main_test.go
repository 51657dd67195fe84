// Package compat tests that what worked with a release still works: its manifests,
// flags, output, exit codes, metrics, chart values, Go API and stored objects.
//
// Each folder testdata/release-* holds what one release did with the files in
// testdata/inputs. A test observes today's build in the same way, from outside,
// and fails for whatever is lost or changed. Additions pass. Neither a release's
// folder nor an input that it was recorded with is ever edited.
//
// With the -record flags, which hack/record-release.sh sets, the same tests observe
// a release and write its folder.
package compat

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/localcluster"

	// The binary is built at run time. This import makes go test run the suite
	// again, rather than recall its result, when the binary's source changes.
	_ "github.com/trunkline-te/trunkline/internal/cli"
)

var (
	recordInto   = flag.String("record.into", "", "the release's folder in testdata, which is written instead of checked")
	recordSource = flag.String("record.source", "", "the release's source tree")
	recordBinary = flag.String("record.binary", "", "the release's binary")

	// root is the top of this checkout. The source and the binary under test are
	// today's, or the release's while it is recorded.
	root, source, binary string
)

// patience bounds waits that normally take a moment, so that a busy machine is no failure.
const patience = time.Minute

func recording() bool { return *recordInto != "" }

func TestMain(m *testing.M) {
	flag.Parse()
	log.SetLogger(logr.Discard())
	if err := setUpAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func setUpAndRun(m *testing.M) (err error) {
	if root, err = localcluster.Root(); err != nil {
		return err
	}
	if recording() {
		source, binary = *recordSource, *recordBinary
		m.Run()
		return nil
	}
	dir, err := os.MkdirTemp("", "trunkline-compat-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	source = root
	if binary, err = localcluster.Build(context.Background(), dir); err != nil {
		return err
	}
	m.Run()
	return nil
}

// A release is the absolute path of its folder in testdata.
type release string

// forEachRelease runs a parallel subtest for every release, or for the one being recorded.
func forEachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Parallel()
	folders := []string{*recordInto}
	if !recording() {
		var err error
		folders, err = filepath.Glob(filepath.Join("testdata", "release-*"))
		must(t, err)
	}
	if len(folders) == 0 {
		t.Fatal("testdata holds no release")
	}
	for _, folder := range folders {
		path, err := filepath.Abs(folder)
		must(t, err)
		t.Run(filepath.Base(folder), func(t *testing.T) { test(t, release(path)) })
	}
}

func (r release) path(name string) string { return filepath.Join(string(r), name) }

// recorded returns what the release gave where the build under test gave observed.
// While a release is recorded, that is observed itself, which is first written down.
func (r release) recorded(t *testing.T, name, observed string) string {
	t.Helper()
	if recording() {
		must(t, os.MkdirAll(filepath.Dir(r.path(name)), 0o755))
		must(t, os.WriteFile(r.path(name), []byte(observed), 0o644))
	}
	return read(t, r.path(name))
}

func input(name string) string {
	return filepath.Join(root, "test", "compat", "testdata", "inputs", name)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

// execute runs a program in a folder, to its end.
func execute(t *testing.T, dir, stdin, program string, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, strings.NewReader(stdin), &out, &errs
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

// output is execute for a program that must succeed.
func output(t *testing.T, dir, stdin, program string, args ...string) string {
	t.Helper()
	stdout, stderr, code := execute(t, dir, stdin, program, args...)
	if code != 0 {
		t.Fatalf("%s %s exited with %d: %s", program, strings.Join(args, " "), code, stderr)
	}
	return stdout
}

// startCluster starts a cluster that has the CRDs of the build under test.
func startCluster(t *testing.T) *localcluster.Cluster {
	t.Helper()
	cluster, err := localcluster.StartWithCRDs(t.Context(), crdFolder())
	must(t, err)
	t.Cleanup(func() { must(t, cluster.Stop()) })
	return cluster
}

func crdFolder() string { return filepath.Join(source, "config", "crd", "bases") }

func kubectl(t *testing.T, cluster *localcluster.Cluster, args ...string) string {
	t.Helper()
	out, err := cluster.Kubectl(t.Context(), args...)
	must(t, err)
	return out
}

// eventually waits until check finds nothing wrong, and otherwise reports what it last found.
func eventually(t *testing.T, check func() []string) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for wrong := check(); len(wrong) > 0; wrong = check() {
		if time.Now().After(deadline) {
			report(t, wrong)
			t.FailNow()
		}
		time.Sleep(100 * time.Millisecond)
	}
}

// report fails the test for each loss, up to a screenful.
func report(t *testing.T, losses []string) {
	t.Helper()
	const shown = 20
	for _, loss := range losses[:min(len(losses), shown)] {
		t.Error(loss)
	}
	if len(losses) > shown {
		t.Errorf("and %d more", len(losses)-shown)
	}
}
