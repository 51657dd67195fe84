//go:build linux

// Init is the first process of the lab's virtual machine.
package main

import (
	"log"

	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

func main() { log.Fatal(guest.Run()) }
