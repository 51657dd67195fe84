// Package manifest stands between the API's objects and everything else.
//
// Read loads objects from files and gives them the API server's verdict, by
// running the server's own validation on the embedded CRDs. WriteList and
// WriteStream write objects out. The convert and status files turn objects into
// the engine's values, and the engine's answers into statuses.
package manifest
