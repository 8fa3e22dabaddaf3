package memory

// This file asks for huge pages behind large arrays. They take far fewer faults to fill, and random
// access to them misses the address cache less often.

import "unsafe"

// HugePage is the size of the pages that an operating system may give on request.
const HugePage = 2 << 20

// Make is make([]T, n), on huge pages if the array is large.
func Make[T any](n int) []T {
	array := make([]T, n)
	var element T
	if size := n * int(unsafe.Sizeof(element)); size >= 2*HugePage {
		AskForHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), size))
	}
	return array
}

// AskForHugePages asks for them in the part of bytes that whole ones cover. That is at least one
// page, as bytes must have the length of two.
func AskForHugePages(bytes []byte) {
	bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%HugePage:]
	adviseHugePages(uintptr(unsafe.Pointer(&bytes[0])), len(bytes)/HugePage*HugePage)
}
