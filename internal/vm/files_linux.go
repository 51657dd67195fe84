package vm

import (
	"bytes"
	"debug/elf"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Files is the guest's first file system: the contents of its files, by their absolute paths.
type Files map[string][]byte

// Copy adds a file of the host.
func (m Files) Copy(from, to string) (err error) {
	m[to], err = os.ReadFile(from)
	return err
}

// AddModules copies the named kernel modules and those that they need, and returns them in the order of loading.
func (m Files) AddModules(kernel string, modules []string) (order []string, err error) {
	files := map[string]string{}
	err = filepath.WalkDir(kernel, func(file string, _ fs.DirEntry, err error) error {
		if name, isModule := strings.CutSuffix(filepath.Base(file), ".ko"); isModule {
			files[name] = file
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var add func(names []string) error
	add = func(names []string) error {
		for _, name := range names {
			target := "/modules/" + name + ".ko"
			if m[target] != nil {
				continue
			}
			if files[name] == "" {
				return fmt.Errorf("the kernel in %s has no %s.ko; that of Debian 12 is needed", kernel, name)
			}
			if err := m.Copy(files[name], target); err != nil {
				return err
			}
			needs, err := dependencies(m[target])
			if err != nil {
				return fmt.Errorf("%s: %w", files[name], err)
			}
			if err := add(needs); err != nil {
				return err
			}
			order = append(order, target)
		}
		return nil
	}
	err = add(modules)
	return order, err
}

// dependencies names the modules that a kernel module needs.
func dependencies(module []byte) ([]string, error) {
	file, err := elf.NewFile(bytes.NewReader(module))
	if err != nil {
		return nil, err
	}
	section := file.Section(".modinfo")
	if section == nil {
		return nil, nil
	}
	info, err := section.Data()
	for entry := range strings.SplitSeq(string(info), "\x00") {
		if list, found := strings.CutPrefix(entry, "depends="); found && list != "" {
			return strings.Split(list, ","), nil
		}
	}
	return nil, err
}

// archive writes the files as an initramfs, in cpio's "newc" format.
func (m Files) archive() []byte {
	const folder, executable = 0o040755, 0o100755
	modes := map[string]int{}
	for file := range m {
		modes[file] = executable
		for dir := path.Dir(file); dir != "/"; dir = path.Dir(dir) {
			modes[dir] = folder
		}
	}
	var out bytes.Buffer
	align := func() { out.Write(make([]byte, -out.Len()&3)) }
	entry := func(name string, mode int, data []byte) {
		out.WriteString("070701")
		// inode, mode, owner, group, links, time, size, four device numbers, length of the name, checksum
		for _, field := range []int{0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0} {
			fmt.Fprintf(&out, "%08x", field)
		}
		out.WriteString(name + "\x00")
		align()
		out.Write(data)
		align()
	}
	// Sorting puts each folder before its contents.
	for _, file := range slices.Sorted(maps.Keys(modes)) {
		entry(file[1:], modes[file], m[file])
	}
	entry("TRAILER!!!", 0, nil)
	return out.Bytes()
}
