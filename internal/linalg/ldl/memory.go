package ldl

// This file allocates the arrays that are large enough for their page faults to matter.

import (
	"strings"
	"unsafe"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

// largeArray returns n elements that the caller must write before it reads them.
//
// make would often clear them, on one core and in small pages, which can take as long as computing
// a factor. A strings.Builder is the one source of memory that is collected but never cleared.
func largeArray[T float64 | int32 | input | update | panel | supernode | tracedColumn, N int | int32 | int64](n N) []T {
	var element T
	size := int64(n) * int64(unsafe.Sizeof(element))
	if size < 2*memory.HugePage {
		return make([]T, n)
	}
	var room strings.Builder
	room.Grow(int(size) + memory.HugePage)
	room.WriteByte(0)
	bytes := unsafe.Slice(unsafe.StringData(room.String()), room.Cap())
	bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%memory.HugePage:][:size]
	memory.AskForHugePages(bytes)
	return unsafe.Slice((*T)(unsafe.Pointer(&bytes[0])), n)
}
