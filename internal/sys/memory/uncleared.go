package memory

// This file allocates arrays without clearing them. make often would, on one core, which can take
// longer than all cores then take to fill them.

import (
	"strings"
	"unsafe"
)

// leastUncleared is the size in bytes below which clearing an array costs next to nothing.
const leastUncleared = 128 << 10

// Uncleared is Make for an array whose elements the caller writes before it reads them.
func Uncleared[T float64 | int32](n int) []T { return UnclearedRecords[T](n) }

// UnclearedRecords is Uncleared for any type without pointers.
func UnclearedRecords[T any](n int) []T {
	var element T
	size := n * int(unsafe.Sizeof(element))
	if size < leastUncleared {
		return make([]T, n)
	}
	alignment := int(unsafe.Alignof(element))
	if size >= 2*HugePage {
		alignment = HugePage
	}
	var room strings.Builder // the one source of memory that is collected but never cleared
	room.Grow(size + alignment)
	room.WriteByte(0)
	bytes := unsafe.Slice(unsafe.StringData(room.String()), room.Cap())
	bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%uintptr(alignment):][:size]
	if alignment == HugePage {
		AskForHugePages(bytes)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&bytes[0])), n)
}
