package textio

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"
)

// AppendFields appends the parts of a line between white space.
func AppendFields(fields [][]byte, line []byte) [][]byte {
	known, start := len(fields), -1
	for at, c := range line {
		switch {
		case c >= utf8.RuneSelf: // it may start a no-break space or the like
			return slices.AppendSeq(fields[:known], bytes.FieldsSeq(line))
		case c > ' ' || c != ' ' && (c < '\t' || c > '\r'):
			if start < 0 {
				start = at
			}
		case start >= 0:
			fields, start = append(fields, line[start:at]), -1
		}
	}
	if start >= 0 {
		fields = append(fields, line[start:])
	}
	return fields
}

// QuoteFields is Quote for the fields of a line.
func QuoteFields(fields [][]byte) string { return Quote(bytes.Join(fields, []byte(" "))) }

// ParseNumber is ParseFloat, but refuses NaN.
func ParseNumber(field []byte) (float64, error) {
	value, err := ParseFloat(field)
	if math.IsNaN(value) {
		return 0, fmt.Errorf("%s is not a number", Quote(field))
	}
	return value, err
}

// ParseInt reads a whole number from least to most, which may be spelt like 3.0. what names it in
// an error.
func ParseInt(field []byte, what string, least, most int) (int, error) {
	if value, end := ScanIndex(field, 0); end > 0 && end == len(field) && least <= value && value <= most {
		return value, nil
	}
	value, err := ParseFloat(field)
	switch {
	case err != nil || value != math.Trunc(value):
		return 0, fmt.Errorf("the %s %s is not a whole number", what, Quote(field))
	case most < least:
		return 0, fmt.Errorf("the %s %s is out of range: none is declared", what, Quote(field))
	case value < float64(least) || value > float64(most):
		return 0, fmt.Errorf("the %s %s is outside the range from %d to %d", what, Quote(field), least, most)
	}
	return int(value), nil
}

// AppendLine appends a line of the indices that are not negative, and a value.
func AppendLine(text []byte, indices []int, value float64) []byte {
	for _, index := range indices {
		if index >= 0 {
			text = append(strconv.AppendInt(text, int64(index), 10), ' ')
		}
	}
	return append(AppendFloat(text, value), '\n')
}
