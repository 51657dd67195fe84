package tcpmd5

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// maxPassword is the kernel's limit, in bytes.
const maxPassword = 80

// ReadPassword reads one key of a Secret that is mounted at dir. Objects name
// passwords by such keys, so that the controller needs no right to read Secrets.
//
// A line break at the end of the file is not part of the password.
func ReadPassword(dir, key string) (string, error) {
	if dir == "" {
		return "", errors.New("the controller was given no folder of passwords")
	}
	if key == "" || key != filepath.Base(key) || strings.HasPrefix(key, ".") {
		return "", fmt.Errorf("%q is not the key of a Secret", key)
	}
	text, err := os.ReadFile(filepath.Join(dir, key))
	if err != nil {
		return "", fmt.Errorf("reading the password %q: %w", key, err)
	}
	password := strings.TrimRight(string(text), "\r\n")
	if password == "" || len(password) > maxPassword {
		return "", fmt.Errorf("the password %q has %d bytes, and must have from 1 to %d", key, len(password), maxPassword)
	}
	return password, nil
}
