package memory

import (
	"os"
	"syscall"
)

func systemLimit() int64 {
	physical := int64(assumed)
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		physical = int64(info.Totalram) * int64(info.Unit)
	}
	return min(physical, cgroupLimit(os.DirFS("/")), resourceLimit())
}
