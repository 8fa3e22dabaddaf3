package memory

import "syscall"

// adviseHugePages is only advice, so a refusal is no error.
func adviseHugePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
