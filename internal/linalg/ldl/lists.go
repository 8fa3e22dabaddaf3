package ldl

// This file holds the small operations on lists of indices that every stage uses.

import (
	"slices"
	"unsafe"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// absent stands for an index that does not exist.
const absent = -1

// A span is the indices in [lo, hi).
type span struct{ lo, hi int32 }

func invert(pool *par.Pool, perm []int32) []int32 {
	inverse := largeArray[int32](len(perm))
	pool.Range(len(perm), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			inverse[perm[k]] = int32(k)
		}
	})
	return inverse
}

// permuted returns the list in the new numbering.
func permuted(pool *par.Pool, list, perm []int32) []int32 {
	result := largeArray[int32](len(perm))
	pool.Range(len(perm), func(lo, hi int) { lookUp(result[lo:hi], list, perm[lo:hi]) })
	return result
}

// accumulate replaces counts by their running sums.
func accumulate[T int | int32](counts []T) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

// lookUp fills the start of dst with the table's entries for the keys, and returns that part.
func lookUp[T int32 | float64](dst, table []T, keys []int32) []T {
	dst = dst[:len(keys)]
	for k, key := range keys {
		dst[k] = table[key]
	}
	return dst
}

func sizeOf[T any](list []T) int64 {
	var element T
	return int64(len(list)) * int64(unsafe.Sizeof(element))
}

// search returns how many of the sorted indices are below the given one.
func search(sorted []int32, index int32) int32 {
	if len(sorted) == 0 || sorted[len(sorted)-1] < index {
		return int32(len(sorted))
	}
	place, _ := slices.BinarySearch(sorted, index)
	return int32(place)
}
