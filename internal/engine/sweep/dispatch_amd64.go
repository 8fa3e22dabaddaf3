//go:build amd64 && !purego

package sweep

import (
	"unsafe"

	"github.com/blockqp/blockqp/kernels"
)

var hasFMA = kernels.Active() != kernels.Generic

// The assembly knows the layout of a coordinate. These do not compile if it changes.
var (
	_ [64]struct{} = [unsafe.Sizeof(coordinate{})]struct{}{}
	_ [12]struct{} = [unsafe.Offsetof(coordinate{}.hasTerm)]struct{}{}
	_ [40]struct{} = [unsafe.Offsetof(coordinate{}.ub)]struct{}{}
)

// updateBounded updates the first visits, as far as they are single variables without a term, and returns how many.
// It checks no bounds in assembly. Its indices are those of the plan itself.
func (s *State) updateBounded(visits []int32) int {
	if !hasFMA {
		return 0
	}
	return updateBoundedAVX2(visits, (*byte)(unsafe.Pointer(&s.coordinates[0])), unsafe.SliceData(s.coupling.Idx), unsafe.SliceData(s.coupling.Val), &s.v[0])
}
