package guest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strings"
)

// Command runs lines on a router, and gives what they print.
func (g *Guest) Command(c Command, output *string) error {
	r, err := g.router(c.Router)
	if err != nil {
		return err
	}
	if c.Daemon != "" {
		*output, err = r.tell(c.Daemon, c.Lines...)
	} else {
		*output, err = r.vtysh(c.Lines)
	}
	return err
}

func (r *router) socketDir() string { return "/run/frr/" + r.Name }

func (r *router) vtysh(lines []string) (string, error) {
	cmd := exec.Command("/usr/bin/vtysh", "--vty_socket", r.socketDir(), "--config_dir", "/etc/frr")
	for _, line := range lines {
		cmd.Args = append(cmd.Args, "-c", line)
	}
	out, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("vtysh on %s: %w: %s", r.Name, err, strings.TrimSpace(string(out)))
	}
	return string(out), nil
}

// tell speaks to one daemon as vtysh would. A command ends with a zero byte. An
// answer ends with three zero bytes and a status, which is zero for success.
func (r *router) tell(daemon string, lines ...string) (string, error) {
	conn, err := net.Dial("unix", r.socketDir()+"/"+daemon+".vty")
	if err != nil {
		return "", err
	}
	defer func() { _ = conn.Close() }()
	var output strings.Builder
	answers := bufio.NewReaderSize(conn, 32<<10)
	for _, line := range append([]string{"enable"}, lines...) {
		if _, err := io.WriteString(conn, line+"\x00"); err != nil {
			return "", err
		}
		answer, err := answers.ReadString(0)
		if err != nil {
			return "", err
		}
		answer = strings.TrimSuffix(answer, "\x00")
		var end [3]byte
		if _, err := io.ReadFull(answers, end[:]); err != nil {
			return "", err
		}
		if end[2] != 0 {
			return "", fmt.Errorf("%s on %s refused %q: %s", daemon, r.Name, line, answer)
		}
		output.WriteString(answer)
	}
	return output.String(), nil
}
