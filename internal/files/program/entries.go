package program

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

const (
	// A list of entries grows by parts, and so is never copied. Each adds a share of its length, within
	// two bounds. The upper one is enough for huge pages.
	partShare, shortestPart, longestPart = 8, 1 << 12, 1 << 21
	// bytesPerEntry is the memory of an entry in the list, assembled, and dealt out to its matrix.
	bytesPerEntry = 17 + 12 + 12
	// maxEntries leaves room for the mirror images of a triangle.
	maxEntries = csr.MaxSize / 2
)

// An Entry is one of a matrix, with its line in the file.
type Entry struct {
	Row, Col int
	Value    float64
	Line     int
}

// Entries lists those of a matrix in the file's order.
type Entries struct {
	parts []csr.Triplets
	lines []byte // the step from each entry's line to the next one's, as a varint
	line  int    // of the last
	count int
	room  int // the count at which the last part is full
}

// Len returns the number of entries.
func (e *Entries) Len() int { return e.count }

// Add appends an entry, or fails if the list has outgrown its limits.
func (e *Entries) Add(i, j int, value float64, line int) error {
	if e.count == e.room {
		if err := e.addPart(); err != nil {
			return err
		}
	}
	e.parts[len(e.parts)-1].Add(i, j, value)
	e.lines, e.line = binary.AppendVarint(memory.Grow(e.lines, 1), int64(line-e.line)), line
	e.count++
	return nil
}

func (e *Entries) addPart() error {
	length := min(max(e.count/partShare, shortestPart), longestPart, maxEntries-e.count)
	if length == 0 {
		return fmt.Errorf("there are more entries than the limit of %d", maxEntries)
	}
	if err := memory.Check(bytesPerEntry * float64(e.count+length)); err != nil {
		return fmt.Errorf("reading this far %w", err)
	}
	e.room += length
	if e.count == 0 {
		length = 0 // most lists are short, so the first part grows as it is filled
	}
	e.parts = append(e.parts, csr.Triplets{Row: memory.Make[int32](length)[:0], Col: memory.Make[int32](length)[:0], Val: memory.Make[float64](length)[:0]})
	return nil
}

// All yields the entries in order.
func (e *Entries) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		line, steps := 0, e.lines
		for _, part := range e.parts {
			for k, value := range part.Val {
				step, width := binary.Varint(steps)
				line, steps = line+int(step), steps[width:]
				if !yield(Entry{int(part.Row[k]), int(part.Col[k]), value, line}) {
					return
				}
			}
		}
	}
}

// Sum returns the matrix, in which repeated entries are added up.
func (e *Entries) Sum(rows, cols int) *csr.Matrix { return csr.Assemble(rows, cols, e.parts, 0, nil) }

// Compact renumbers the entries of a square matrix by the indices that occur, and returns those.
func (e *Entries) Compact() (variables []int32) {
	var lists [][]int32
	for _, part := range e.parts {
		lists = append(lists, part.Row, part.Col)
	}
	return compact(lists...)
}

// Mirrored is Sum for a triangle, whose entries off the diagonal also stand for their mirror images.
func (e *Entries) Mirrored(order int) *csr.Matrix { return csr.Assemble(order, order, e.parts, 1, nil) }

// Repeat returns the first entry whose place an earlier one has, and the line of that one. sum is
// what Sum returned.
func (e *Entries) Repeat(sum *csr.Matrix) (repeat Entry, firstLine int, found bool) {
	if len(sum.Val) == e.count {
		return Entry{}, 0, false
	}
	lines := sum.WithValues(make([]float64, len(sum.Val)))
	for entry := range e.All() {
		line := valueAt(lines, entry.Row, entry.Col)
		if *line != 0 {
			return entry, int(*line), true
		}
		*line = float64(entry.Line)
	}
	return Entry{}, 0, false
}

// valueAt returns the storage of an entry that m has.
func valueAt(m *csr.Matrix, i, j int) *float64 {
	cols, values := m.Row(i)
	k, _ := slices.BinarySearch(cols, int32(j))
	return &values[k]
}
