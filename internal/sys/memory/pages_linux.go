package memory

import "golang.org/x/sys/unix"

func adviseHugePages(address uintptr, length int) { advise(address, length, unix.MADV_HUGEPAGE) }

// populate needs Linux 5.14.
func populate(address uintptr, length int) { advise(address, length, unix.MADV_POPULATE_WRITE) }

// advise is only advice, so a refusal is no error, as for a part that is not mapped.
func advise(address uintptr, length int, advice uintptr) {
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, address, uintptr(length), advice)
}
