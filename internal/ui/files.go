package ui

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

const filePollInterval = 300 * time.Millisecond

// Loader reads and plans files.
type Loader func() (*manifest.Set, Source, error)

// WatchFiles shows what load returns, and then calls it again whenever a file at or under the paths
// changes, until ctx ends. Only the first error is returned. After a later one the last good objects stay.
func WatchFiles(ctx context.Context, s *Store, paths []string, load Loader) error {
	seen := fingerprint(paths)
	set, source, err := load()
	if err != nil {
		return err
	}
	s.Show(set, source)
	go func() {
		for pause(ctx, filePollInterval) {
			now := fingerprint(paths)
			if now == seen {
				continue
			}
			seen = now
			set, source, err := load()
			if err != nil {
				s.update(func() { s.source.Fault = "The files have a fault: " + err.Error() })
				continue
			}
			s.Show(set, source)
		}
	}()
	return nil
}

// fingerprint changes when a file does. Polling works on every file system, and through an editor's renames.
func fingerprint(paths []string) string {
	var all strings.Builder
	note := func(path string) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			fmt.Fprintln(&all, path, info.Size(), info.ModTime().UnixNano())
		}
	}
	for _, root := range paths {
		note(root)
		// What cannot be walked is left out, and the next reading reports it.
		_ = fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil || path == ".":
			case !strings.HasPrefix(entry.Name(), "."):
				note(filepath.Join(root, path))
			case entry.IsDir():
				return fs.SkipDir
			}
			return nil
		})
	}
	return all.String()
}

// pause waits, and reports whether ctx is still alive.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
