// Package mtx reads and writes the MatrixMarket exchange format of Boisvert, Pozo and Remington.
// It parses a stream in blocks on all cores, and allocates for the entries that it has seen,
// never for those that a header promises.
package mtx

import (
	"bytes"
	"io"
	"math"
	"strings"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

const (
	// bytesPerTriplet is the memory of an entry between parsing and assembly.
	bytesPerTriplet = 16
	// bytesPerEntry is the memory of an entry in compressed storage.
	bytesPerEntry = 12
)

// A Header is what the banner and the size line declare.
type Header struct {
	Rows, Cols int
	Entries    int     // the lines of data
	Array      bool    // every value is listed, column by column, without indices
	Pattern    bool    // every value is 1, and not listed
	Mirror     float64 // 1 if symmetric, −1 if skew-symmetric, and otherwise 0

	oneIndex bool // the object is a "vector", whose sizes and entries have no column
	sizeLine int
}

func readHeader(r *textio.Reader) (Header, error) {
	var h Header
	var banner []byte
	var err error
	for len(banner) == 0 {
		banner, err = r.Line()
		if err == io.EOF {
			return h, r.Errorf("the file is empty")
		} else if err != nil {
			return h, err
		}
	}
	if err := h.parseBanner(r, banner); err != nil {
		return h, err
	}
	for {
		line, err := r.Line()
		if err == io.EOF {
			return h, r.Errorf("the file is truncated: it ends before the line of sizes")
		} else if err != nil {
			return h, err
		}
		if fields := dataFields(line); len(fields) > 0 {
			return h, h.parseSizes(r, fields)
		}
	}
}

// dataFields returns the fields of a line, up to a comment.
func dataFields(line []byte) [][]byte {
	data, _, _ := bytes.Cut(line, []byte("%"))
	return bytes.Fields(bytes.TrimRight(data, "\x1a")) // DOS marks the end of a file so
}

func (h *Header) parseBanner(r *textio.Reader, line []byte) error {
	text := strings.ToLower(strings.TrimSpace(string(line)))
	words := strings.Fields(strings.TrimLeft(text, "%"))
	if len(words) == 0 || text[0] != '%' || words[0] != "matrixmarket" {
		return r.Errorf("a MatrixMarket file starts with a banner such as \"%%%%MatrixMarket matrix coordinate real general\", not with %s", textio.Quote(line))
	}
	if len(words) != 5 {
		return r.Errorf("the banner needs four words after %%%%MatrixMarket, such as \"matrix coordinate real general\", and has %d", len(words)-1)
	}
	object, layout, field, symmetry := words[1], words[2], words[3], words[4]
	h.oneIndex, h.Array, h.Pattern = object == "vector", layout == "array", field == "pattern"
	switch symmetry {
	case "symmetric", "hermitian": // the same for real data
		h.Mirror = 1
	case "skew-symmetric":
		h.Mirror = -1
	}
	switch {
	case object != "matrix" && !h.oneIndex:
		return r.Errorf("the object %s is neither matrix nor vector", textio.Quote([]byte(object)))
	case layout != "coordinate" && !h.Array:
		return r.Errorf("the format %s is neither coordinate nor array", textio.Quote([]byte(layout)))
	case field == "complex":
		return r.Errorf("complex data is not supported")
	case field != "real" && field != "double" && field != "integer" && field != "unsigned-integer" && !h.Pattern:
		return r.Errorf("the field %s is not real, integer or pattern", textio.Quote([]byte(field)))
	case symmetry != "general" && h.Mirror == 0:
		return r.Errorf("the symmetry %s is not general, symmetric or skew-symmetric", textio.Quote([]byte(symmetry)))
	case h.Array && h.Pattern:
		return r.Errorf("a pattern needs the coordinate format")
	case h.oneIndex && h.Mirror != 0:
		return r.Errorf("a vector cannot be %s", symmetry)
	}
	return nil
}

func (h *Header) parseSizes(r *textio.Reader, fields [][]byte) error {
	h.sizeLine, h.Cols = r.Number, 1
	names, sizes := []string{"rows"}, []*int{&h.Rows}
	if !h.oneIndex {
		names, sizes = append(names, "columns"), append(sizes, &h.Cols)
	}
	if !h.Array {
		names, sizes = append(names, "entries"), append(sizes, &h.Entries)
	}
	if len(fields) != len(sizes) {
		return r.Errorf("expected the numbers of %s, found %s", strings.Join(names, ", "), textio.QuoteFields(fields))
	}
	for k, field := range fields {
		size, err := textio.ParseFloat(field)
		if err != nil || size < 0 || size != math.Trunc(size) {
			return r.Errorf("%s is not a number of %s", textio.Quote(field), names[k])
		}
		if size > csr.MaxSize {
			return r.Errorf("%s %s are more than the limit of %d", textio.Quote(field), names[k], csr.MaxSize)
		}
		*sizes[k] = int(size)
	}
	if h.Mirror != 0 && h.Rows != h.Cols {
		return r.Errorf("a matrix of %s and %s cannot have a symmetry", plural.Of(h.Rows, "row"), plural.Of(h.Cols, "column"))
	}
	return h.countEntries(r)
}

// countEntries completes Entries, and refuses at once what could never be stored.
func (h *Header) countEntries(r *textio.Reader) error {
	listed := float64(h.Entries)
	if h.Array {
		listed = float64(h.Rows) * float64(h.Cols)
		if h.Mirror != 0 {
			listed = (listed + h.Mirror*float64(h.Rows)) / 2
		}
	}
	stored := listed * (1 + math.Abs(h.Mirror))
	if stored > csr.MaxSize {
		return r.Errorf("%.0f entries are more than the limit of %d", stored, csr.MaxSize)
	}
	if err := memory.Check(bytesPerTriplet*listed + bytesPerEntry*stored); err != nil {
		return r.Errorf("reading %.0f entries %w", listed, err)
	}
	h.Entries = int(listed)
	return nil
}

// StoredBytes estimates the memory of the entries once they are assembled.
func (h *Header) StoredBytes() float64 {
	return bytesPerEntry * float64(h.Entries) * (1 + math.Abs(h.Mirror))
}
