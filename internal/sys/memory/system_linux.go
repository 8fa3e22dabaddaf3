package memory

import (
	"os"
	"syscall"
)

func systemLimit() int64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return min(assumed, cgroupLimit(os.DirFS("/")))
	}
	return min(int64(info.Totalram)*int64(info.Unit), cgroupLimit(os.DirFS("/")))
}
