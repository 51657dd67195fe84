package controllers

import (
	"fmt"
	"net"
	"os"
	"strconv"
)

// PCEP and BGP-LS have the same flags for where they listen. The protocol begins each flag's name.

// bindPort reads the port of a bind address. The error shows the usual one.
func bindPort(protocol, address string, usual int) (int32, error) {
	_, text, _ := net.SplitHostPort(address)
	port, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return 0, fmt.Errorf("--%s-bind-address: %q is not an address and a port, such as :%d", protocol, address, usual)
	}
	return int32(port), nil
}

// checkPasswordDir passes a folder that can be read, or none.
func checkPasswordDir(protocol, dir string) error {
	if dir == "" {
		return nil
	}
	if _, err := os.ReadDir(dir); err != nil {
		return fmt.Errorf("--%s-password-dir: %w", protocol, err)
	}
	return nil
}
