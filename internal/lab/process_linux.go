package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
)

// process is a program that runs until it is stopped, or until this one ends.
type process struct {
	name, logPath string
	cmd           *exec.Cmd
	done          chan struct{}
}

// startProcess runs a program, with its output in a file in dir.
func startProcess(dir, program string, args ...string) (*process, error) {
	p := &process{
		name: program, logPath: filepath.Join(dir, program+".log"),
		cmd: exec.Command(program, args...), done: make(chan struct{}),
	}
	log, err := os.Create(p.logPath)
	if err != nil {
		return nil, err
	}
	p.cmd.Stdout, p.cmd.Stderr = log, log
	// In a process group of its own, it gets no Ctrl-C, and so ends only in its turn.
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
	err = p.cmd.Start()
	_ = log.Close() // The child has its own descriptor.
	if err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // Its log says more than its exit status does.
		close(p.done)
	}()
	return p, nil
}

// stop does nothing for a process that was never started.
func (p *process) stop() {
	if p != nil {
		_ = p.cmd.Process.Kill() // It fails only if the process is gone.
		<-p.done
	}
}

// alive returns an error if the process has ended.
func (p *process) alive() error {
	select {
	case <-p.done:
		return fmt.Errorf("%s has ended", p.name)
	default:
		return nil
	}
}

// tail returns the end of a log.
func tail(file string) string {
	const most = 6000
	text, err := os.ReadFile(file)
	if err != nil {
		return err.Error()
	}
	return string(text[max(0, len(text)-most):])
}
