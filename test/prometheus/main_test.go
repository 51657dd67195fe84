// Package prometheus tests measured traffic against a real Prometheus, on loopback. It runs
// only if TRUNKLINE_PROMETHEUS and TRUNKLINE_PROMTOOL name the programs, as make test-prometheus does.
package prometheus

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func program(t *testing.T, variable string) string {
	t.Helper()
	if os.Getenv(variable) == "" {
		t.Skipf("%s is not set; make test-prometheus sets it", variable)
	}
	return os.Getenv(variable)
}

// await polls until got returns want. The limit is there for failures only.
func await(t *testing.T, what, want string, got func() string) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(100 * time.Millisecond) {
		now := got()
		if now == want {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s is %q, want %q", what, now, want)
		}
	}
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// startPrometheus serves a folder of data until the test ends, or until stop is called.
func startPrometheus(t *testing.T, data, config string) (url string, stop func()) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	address, log := listener.Addr().String(), &bytes.Buffer{}
	cmd := exec.Command(program(t, "TRUNKLINE_PROMETHEUS"), "--web.listen-address", address,
		"--config.file", write(t, filepath.Join(t.TempDir(), "prometheus.yml"), config), "--storage.tsdb.path", data)
	cmd.Stderr = log
	must(t, cmd.Start())
	stop = sync.OnceFunc(func() {
		_ = cmd.Process.Kill() // It fails only if the process is gone.
		_ = cmd.Wait()
	})
	t.Cleanup(func() {
		stop()
		if t.Failed() {
			t.Log(log)
		}
	})
	await(t, "Prometheus", "200 OK", func() string {
		response, err := http.Get("http://" + address + "/-/ready")
		if err != nil {
			return err.Error()
		}
		_ = response.Body.Close()
		return response.Status
	})
	return "http://" + address, stop
}

// backfill starts a Prometheus that holds some samples, given as OpenMetrics text.
func backfill(t *testing.T, samples string) (url string) {
	t.Helper()
	data, input := t.TempDir(), write(t, filepath.Join(t.TempDir(), "samples"), fmt.Sprintln(samples+"# EOF"))
	out, err := exec.CommandContext(t.Context(), program(t, "TRUNKLINE_PROMTOOL"),
		"tsdb", "create-blocks-from", "--max-block-duration=200h", "openmetrics", input, data).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	url, _ = startPrometheus(t, data, "")
	return url
}
