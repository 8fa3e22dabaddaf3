package memory

// This file holds lists whose length is not known beforehand. Appending to a long slice copies it five
// times over, each time onto fresh pages, and costs more for each item the longer it is.

import "unsafe"

const (
	firstItems, pageItems = 1 << 2, 1 << 10
	// maxSlabBytes bounds the room that a list has in reserve, and is enough for huge pages.
	maxSlabBytes = 4 * HugePage
)

// A List grows by pages, and so is never copied. The zero List is empty.
type List[T any] struct {
	pages       [][]T // the first starts small
	slab        []T   // from which the next pages are cut
	count, room int
}

// Len returns the number of items.
func (l *List[T]) Len() int { return l.count }

// At returns the place of item k, which is valid until the next Append.
func (l *List[T]) At(k int) *T { return &l.pages[uint(k)/pageItems][uint(k)%pageItems] }

// Append adds an item.
func (l *List[T]) Append(item T) {
	if l.count == l.room {
		l.grow()
	}
	*l.At(l.count) = item
	l.count++
}

func (l *List[T]) grow() {
	if l.room < pageItems {
		first := make([]T, max(firstItems, 2*l.room))
		if l.room > 0 {
			copy(first, l.pages[0])
		}
		l.pages, l.room = append(l.pages[:0], first), len(first)
		return
	}
	if len(l.slab) == 0 {
		pageBytes := pageItems * int(unsafe.Sizeof(l.slab[0]))
		l.slab = Make[T](pageItems * min(len(l.pages), 1+maxSlabBytes/pageBytes))
	}
	l.pages, l.slab, l.room = append(l.pages, l.slab[:pageItems]), l.slab[pageItems:], l.room+pageItems
}

// All yields the index and the place of each item.
func (l *List[T]) All(yield func(int, *T) bool) {
	for k := range l.count {
		if !yield(k, l.At(k)) {
			return
		}
	}
}

// Slice returns a copy of the items, or nil if there is none.
func (l *List[T]) Slice() []T {
	if l.count == 0 {
		return nil
	}
	items := Make[T](l.count)
	for p, page := range l.pages {
		copy(items[p*pageItems:], page)
	}
	return items
}

// Grow returns the items in an array that has room for so many more, which is a new one from Make if
// need be. A new one has at least twice the length.
func Grow[T any](items []T, more int) []T {
	if more <= cap(items)-len(items) {
		return items
	}
	grown := Make[T](len(items) + max(more, len(items)))
	return grown[:copy(grown, items)]
}
