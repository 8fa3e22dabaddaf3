//go:build !linux

package atomicfile

import "errors"

func sharableDevice(string) (existing string, device uint64, ok bool) { return "", 0, false }

func openFileSystem(string) (fileSystem, error) { return nil, errors.ErrUnsupported }
