package kkt

// This file assembles a complement from a list of its terms. Where C's rows have only a few entries, the
// ends of the short loops over them cost more than the arithmetic, and the list has no such loops.

import (
	"unsafe"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

const (
	// Terms are listed if there are at most termsPerEntry for each entry of the short rows, and at most
	// mostTerms in all, beyond which reading the list from memory costs what it saves.
	termsPerEntry = 5
	mostTerms     = 1 << 19
)

// A term adds product/p[row] to the entry of the matrix at place.
type term struct {
	place, row int32
	product    float64
}

// termCount returns the number of products in the lower triangle of CᵀC over the short rows.
func (s *schur) termCount() int64 { return (int64(s.formation) + s.shortEntries) / 2 }

func (s *schur) listsTerms() bool {
	return len(s.z.Idx) == 0 && s.termCount() <= min(mostTerms, termsPerEntry*s.shortEntries)
}

func (s *schur) termBytes() int64 {
	if !s.listsTerms() {
		return 0
	}
	return s.termCount() * int64(unsafe.Sizeof(term{}))
}

// listTerms lists the terms band by band, for the present values of C.
func (s *schur) listTerms() {
	a := &s.assembly
	if a.terms == nil {
		a.terms, a.firstTerm, a.places = memory.Make[term](int(s.termCount())), make([]int32, len(a.bands)), make([]int32, s.z.Rows)
	}
	terms := a.terms[:0]
	for band, end := range a.bands[1:] {
		for i := a.bands[band]; i < end; i++ {
			terms = s.appendRowTerms(terms, i)
		}
		a.firstTerm[band+1] = int32(len(terms))
	}
}

func (s *schur) appendRowTerms(terms []term, i int) []term {
	places, c := s.assembly.places, s.c
	for at := s.matrix.Ptr[i]; at < s.matrix.Ptr[i+1]; at++ {
		places[s.matrix.Idx[at]] = at
	}
	through, values := s.ct.Row(i)
	for n, k := range through {
		if c.Len(int(k)) > s.limit {
			continue
		}
		for at := c.Ptr[k]; ; at++ { // the row has an entry in column i
			j := c.Idx[at]
			terms = append(terms, term{places[j], k, values[n] * c.Val[at]})
			if int(j) == i {
				break
			}
		}
	}
	return terms
}

func (s *schur) addTerms(band, _ int) {
	a, out, inverse := &s.assembly, s.matrix.Val, s.inverse
	clear(out[s.matrix.Ptr[a.bands[band]]:s.matrix.Ptr[a.bands[band+1]]])
	for _, t := range a.terms[a.firstTerm[band]:a.firstTerm[band+1]] {
		out[t.place] += t.product * inverse[t.row]
	}
}
