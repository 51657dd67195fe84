package vm

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
)

// Process is a program that runs until it is stopped, or until this one ends.
type Process struct {
	// LogPath is the file that takes its output.
	LogPath string

	name string
	cmd  *exec.Cmd
	done chan struct{}
}

// StartProcess runs a program, with its output in a file in dir.
func StartProcess(dir, program string, args ...string) (*Process, error) {
	p := &Process{
		name: program, LogPath: filepath.Join(dir, filepath.Base(program)+".log"),
		cmd: exec.Command(program, args...), done: make(chan struct{}),
	}
	log, err := os.Create(p.LogPath)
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

// Stop does nothing for a process that was never started.
func (p *Process) Stop() {
	if p != nil {
		_ = p.cmd.Process.Kill() // It fails only if the process is gone.
		<-p.done
	}
}

// Alive returns an error if the process has ended.
func (p *Process) Alive() error {
	select {
	case <-p.done:
		return fmt.Errorf("%s has ended", p.name)
	default:
		return nil
	}
}

// Tail returns the end of a log.
func Tail(file string) string {
	const most = 6000
	text, err := os.ReadFile(file)
	if err != nil {
		return err.Error()
	}
	return string(text[max(0, len(text)-most):])
}
