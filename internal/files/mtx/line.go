package mtx

// A line of data is read twice at most: by a scanner that knows only well-formed entries, and if
// that gives up, by a parser that knows comments, odd spellings and every fault.

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// An entry has its indices from 1. Those of an array are not used.
type entry struct {
	row, col int
	value    float64
}

// parseLines appends the entries in text, which ends in a line feed, and allows room of them. It
// returns the number of lines read, the faulty one included.
func (h *Header) parseLines(t *csr.Triplets, text []byte, room int) (lines int, err error) {
	for at := 0; at < len(text); lines++ {
		e, end := h.scanEntry(text, at)
		found := true
		if end < 0 {
			end = at + bytes.IndexByte(text[at:], '\n')
			e, found, err = h.parseEntry(text[at:end])
			if err != nil {
				return lines + 1, err
			}
		}
		switch {
		case end-at > textio.MaxLine:
			return lines + 1, textio.ErrLongLine
		case !found:
		case len(t.Val) == room:
			return lines + 1, fmt.Errorf("there are more entries than the %d that line %d declares", h.Entries, h.sizeLine)
		case h.Array:
			t.Val = append(t.Val, e.value)
		case h.Mirror < 0 && e.row == e.col && e.value != 0:
			return lines + 1, errors.New("a skew-symmetric matrix has zeros on its diagonal")
		default:
			t.Add(e.row-1, e.col-1, e.value)
		}
		at = end + 1
	}
	return lines, nil
}

// scanEntry returns the entry at text[at] and the place of its line feed, or a negative place.
func (h *Header) scanEntry(text []byte, at int) (e entry, end int) {
	at, e.value = skipBlanks(text, at), 1
	if !h.Array {
		e.row, end = textio.ScanIndex(text, at)
		if uint(e.row-1) >= uint(h.Rows) || text[end] > ' ' || h.oneIndex {
			return e, -1
		}
		e.col, end = textio.ScanIndex(text, skipBlanks(text, end))
		if uint(e.col-1) >= uint(h.Cols) || text[end] > ' ' {
			return e, -1
		}
		at = skipBlanks(text, end)
	}
	if !h.Pattern {
		e.value, end = textio.ScanFloat(text, at)
		if end < 0 {
			return e, -1
		}
		at = skipBlanks(text, end)
	}
	if text[at] != '\n' {
		return e, -1
	}
	return e, at
}

func skipBlanks(text []byte, at int) int {
	for text[at] == ' ' || text[at] == '\t' || text[at] == '\r' {
		at++
	}
	return at
}

func (h *Header) parseEntry(line []byte) (e entry, found bool, err error) {
	fields := dataFields(line)
	if len(fields) == 0 {
		return e, false, nil
	}
	indices, values, expected := h.layout()
	if len(fields) != indices+values {
		return e, false, fmt.Errorf("expected %s, found %s", expected, textio.QuoteFields(fields))
	}
	e = entry{1, 1, 1}
	if indices > 0 {
		e.row, err = parseIndex(fields[0], "row", h.Rows)
	}
	if indices > 1 && err == nil {
		e.col, err = parseIndex(fields[1], "column", h.Cols)
	}
	if values > 0 && err == nil {
		e.value, err = textio.ParseFloat(fields[indices])
	}
	return e, true, err
}

// layout returns how many indices and values a line holds, also in words.
func (h *Header) layout() (indices, values int, words string) {
	switch {
	case h.Array:
		return 0, 1, "one value"
	case h.oneIndex && h.Pattern:
		return 1, 0, "an index"
	case h.oneIndex:
		return 1, 1, "an index and a value"
	case h.Pattern:
		return 2, 0, "a row and a column"
	}
	return 2, 1, "a row, a column and a value"
}

// parseIndex also takes 3.0 and 3e0, which tools write when they save a table of triplets.
func parseIndex(field []byte, what string, size int) (int, error) {
	index, err := textio.ParseFloat(field)
	switch {
	case err != nil || index != math.Trunc(index):
		return 0, fmt.Errorf("%s is not a %s number", textio.Quote(field), what)
	case index == 0:
		return 0, fmt.Errorf("%s 0 is out of range: MatrixMarket counts from 1", what)
	case index < 0 || index > float64(size):
		return 0, fmt.Errorf("%s %.12g is out of the range 1 to %d", what, index, size)
	}
	return int(index), nil
}
