// Reference writes the two generated pages of the manual: the fields, from the CRDs
// that controller-gen makes of the API types, and the flags, from the cobra commands.
// `make manifests` runs it at the top of the checkout.
package main

import (
	"log"
	"os"

	"github.com/trunkline-te/trunkline/internal/cli"
)

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	crds, err := readCRDs("config/crd/bases")
	if err != nil {
		return err
	}
	fields, err := fieldsPage(crds)
	if err != nil {
		return err
	}
	if err := os.WriteFile("docs/reference/fields.md", []byte(fields), 0o644); err != nil {
		return err
	}
	return os.WriteFile("docs/reference/flags.md", []byte(flagsPage(cli.Commands())), 0o644)
}
