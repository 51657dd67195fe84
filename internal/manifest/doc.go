// Package manifest reads, validates and writes the files that hold the API's objects.
//
// Read loads objects from files and gives them the API server's verdict, by
// running the server's own validation on the embedded CRDs. That is slow, so an
// object skips it if package fastcheck can vouch for it. WriteList and
// WriteStream write objects out.
package manifest
