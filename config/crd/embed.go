// Package crd embeds the generated CustomResourceDefinitions, so that files are
// validated offline by the very schemas that the API server uses.
package crd

import "embed"

// Bases holds one CustomResourceDefinition a file, under bases/.
//
//go:embed bases/*.yaml
var Bases embed.FS
