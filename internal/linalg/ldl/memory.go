package ldl

import "github.com/blockqp/blockqp/internal/sys/memory"

// largeArray returns n elements that the caller must write before it reads them.
func largeArray[T float64 | int32 | input | update | panel | supernode | tracedColumn, N int | int32 | int64](n N) []T {
	return memory.UnclearedRecords[T](int(n))
}
