//go:build !unix

package atomicfile

import (
	"errors"
	"os"
	"syscall"
)

// Windows' ERROR_HANDLE_DISK_FULL, ERROR_DISK_FULL and ERROR_DISK_QUOTA_EXCEEDED, which Go does not
// match with ENOSPC.
var fullDiskErrors = []error{syscall.Errno(39), syscall.Errno(112), syscall.Errno(1295), syscall.ENOSPC}

// duplicate is not reached, since no path stands for a descriptor here.
func duplicate(int, string) (*os.File, error) { return nil, errors.ErrUnsupported }
