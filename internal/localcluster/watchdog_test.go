//go:build unix

package localcluster_test

import (
	"bufio"
	"encoding/json"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

const childVariable = "TRUNKLINE_TEST_TO_BE_KILLED"

// leftovers is what a killed test must not leave behind.
type leftovers struct {
	Dir  string
	URLs []string // where its processes listen
}

// startAndWait is the test that gets killed.
func startAndWait(t *testing.T) {
	cluster, err := localcluster.Start(t.Context())
	must(t, err)
	binary, err := localcluster.Build(t.Context(), cluster.Dir)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	metrics := listener.Addr().String()
	must(t, listener.Close())
	_, err = cluster.StartController(t.Context(), binary, "--metrics-bind-address", metrics)
	must(t, err)
	must(t, json.NewEncoder(os.Stdout).Encode(leftovers{cluster.Dir, []string{cluster.EtcdURL(), cluster.Config.Host, "http://" + metrics}}))
	_, _ = io.ReadAll(os.Stdin) // It ends only if the parent dies first.
}

func TestAKilledTestLeavesNothingBehind(t *testing.T) {
	if os.Getenv(childVariable) != "" {
		startAndWait(t)
		return
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env, child.Stderr = append(os.Environ(), childVariable+"=1"), os.Stderr
	_, err := child.StdinPipe()
	must(t, err)
	output, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	lines := bufio.NewReader(output)
	line, _ := lines.ReadString('\n')
	var left leftovers
	if json.Unmarshal([]byte(line), &left) != nil {
		rest, _ := io.ReadAll(lines)
		t.Fatalf("the child started no cluster: %v\n%s%s", child.Wait(), line, rest)
	}
	if remaining := left.remaining(t); len(remaining) != 4 {
		t.Errorf("before the kill there are only %v", remaining)
	}

	must(t, child.Process.Signal(syscall.SIGKILL))
	_ = child.Wait() // It reports the signal.
	for deadline := time.Now().Add(time.Minute); len(left.remaining(t)) > 0; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("left behind: %s", strings.Join(left.remaining(t), ", "))
		}
	}
}

func (l leftovers) remaining(t *testing.T) (found []string) {
	if _, err := os.Stat(l.Dir); err == nil {
		found = append(found, l.Dir)
	}
	for _, address := range l.URLs {
		parsed, err := url.Parse(address)
		must(t, err)
		if conn, err := net.Dial("tcp", parsed.Host); err == nil {
			must(t, conn.Close())
			found = append(found, address)
		}
	}
	return found
}
