//go:build !linux

package memory

func adviseHugePages(uintptr, int) {}

func populate(uintptr, int) {}
