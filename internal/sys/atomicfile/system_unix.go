//go:build unix

package atomicfile

import (
	"os"
	"syscall"
)

var fullDiskErrors = []error{syscall.ENOSPC, syscall.EDQUOT}

func duplicate(descriptor int, name string) (*os.File, error) {
	own, err := syscall.Dup(descriptor)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(own), name), nil
}
