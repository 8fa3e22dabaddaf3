package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func systemLimit() int64 {
	installed := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	if installed.Find() != nil {
		return 0
	}
	var kilobytes uint64
	if ok, _, _ := installed.Call(uintptr(unsafe.Pointer(&kilobytes))); ok == 0 {
		return 0
	}
	return int64(kilobytes) << 10
}
