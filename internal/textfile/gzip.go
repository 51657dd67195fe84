package textfile

import (
	"compress/gzip"
	"io"
	"os"
	"strings"
)

// LoadPacked is LoadIn, but unpacks a file whose name ends in .gz. MaxSize limits what comes out.
func LoadPacked(page CodePage, path string, stdin io.Reader) (File, error) {
	if !strings.HasSuffix(strings.ToLower(path), ".gz") {
		return LoadIn(page, path, stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return File{}, Named(path, err)
	}
	defer func() { _ = f.Close() }()
	unpacked, err := gzip.NewReader(f)
	if err != nil {
		return File{}, Named(path, err)
	}
	return read(page, path, unpacked)
}
