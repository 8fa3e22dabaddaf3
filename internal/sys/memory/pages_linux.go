package memory

import "syscall"

// adviseHugePages is only advice, so a refusal is no error, as for a part that is not mapped.
func adviseHugePages(address uintptr, length int) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, address, uintptr(length), syscall.MADV_HUGEPAGE)
}
