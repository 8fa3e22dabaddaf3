package program

import (
	"iter"
	"slices"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// A Symmetric is a symmetric matrix on some of the variables. Its cost does not depend on the
// number of the others, so a model can have one for each of many rows.
type Symmetric struct {
	Variables []int32     // in increasing order
	Matrix    *csr.Matrix // with a row and a column for each of them
}

// compact returns the variables in the lists, in order, and replaces each by its place among them.
func compact(lists ...[]int32) (variables []int32) {
	variables = slices.Concat(lists...)
	slices.Sort(variables)
	variables = slices.Clone(slices.Compact(variables))
	for _, indices := range lists {
		for k, j := range indices {
			place, _ := slices.BinarySearch(variables, j)
			indices[k] = int32(place)
		}
	}
	return variables
}

// Symmetric returns the matrix in which each entry off the diagonal also stands for its mirror image,
// and repeats are summed. It renumbers the entries.
func (e *Entries) Symmetric() Symmetric {
	variables := e.Compact()
	return Symmetric{variables, e.Mirrored(len(variables))}
}

// Triangle yields the entries on and above the diagonal, by rows.
func (s Symmetric) Triangle() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for i, variable := range s.Variables {
			cols, values := s.Matrix.Row(i)
			for k, j := range cols {
				if int(j) >= i && !yield(Entry{Row: int(variable), Col: int(s.Variables[j]), Value: values[k]}) {
					return
				}
			}
		}
	}
}

func (s Symmetric) isZero() bool { return !slices.ContainsFunc(s.Matrix.Val, isNonzero) }

func isNonzero(value float64) bool { return value != 0 }

// spread returns the matrix on all n variables.
func (s Symmetric) spread(n int) *csr.Matrix {
	ptr, idx := make([]int32, n+1), make([]int32, len(s.Matrix.Idx))
	for i, variable := range s.Variables {
		ptr[variable+1] = int32(s.Matrix.Len(i))
	}
	for i := range n {
		ptr[i+1] += ptr[i]
	}
	for k, j := range s.Matrix.Idx {
		idx[k] = s.Variables[j]
	}
	return csr.New(n, n, ptr, idx, s.Matrix.Val)
}

func quote(name string) string { return textio.Quote([]byte(name)) }
