package mps

// The sections about the objective, the rows and their entries.

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/blockqp/blockqp/internal/files/textio"
)

// infinity is the magnitude from which a bound is infinite.
const infinity = 1e20

type row struct {
	kind       byte // N, E, L or G
	rhs, width setting
}

// A setting is a number that a file may give once.
type setting struct {
	value float64
	line  int // zero if it was not given
}

// conflicts reports whether another value has been given.
func (s setting) conflicts(value float64) bool { return s.line != 0 && s.value != value }

func (p *parser) readSense(fields [][]byte) error {
	sense := strings.ToUpper(string(bytes.Join(fields, []byte(" "))))
	maximize := sense == "MAX" || sense == "MAXIMIZE" || sense == "MAXIMISE"
	switch {
	case !maximize && sense != "MIN" && sense != "MINIMIZE" && sense != "MINIMISE":
		return fmt.Errorf("the sense %s is neither MIN nor MAX", quote(fields))
	case p.senseGiven && maximize != p.maximize:
		return errors.New("the sense is given as both MIN and MAX")
	}
	p.maximize, p.senseGiven = maximize, true
	return nil
}

func (p *parser) readObjectiveName(fields [][]byte) error {
	if len(fields) != 1 || p.objectiveName != "" || p.seen["ROWS"] {
		return errors.New("OBJNAME takes one name, and comes before ROWS")
	}
	p.objectiveName = string(fields[0])
	return nil
}

func (p *parser) readRow(fields [][]byte) error {
	if len(fields) != 2 {
		return fmt.Errorf("expected a row's type and name, found %s", quote(fields))
	}
	kind, name := bytes.ToUpper(fields[0]), fields[1]
	if len(kind) != 1 || !bytes.ContainsAny(kind, "NELG") {
		return fmt.Errorf("the row type %s is not N, E, L or G", textio.Quote(fields[0]))
	}
	if p.rowNames.has(name) {
		return fmt.Errorf("the row %s is declared twice", textio.Quote(name))
	}
	i := p.rowNames.add(name)
	p.rows = append(p.rows, row{kind: kind[0]})
	if kind[0] == 'N' && p.objective < 0 && (p.objectiveName == "" || p.objectiveName == string(name)) {
		p.objective = i
	}
	return nil
}

type rowValue struct {
	row   int
	value float64
}

// rowValues appends the pairs of a row's name and a number in fields.
func (p *parser) rowValues(pairs []rowValue, fields [][]byte) ([]rowValue, error) {
	for ; len(fields) > 0; fields = fields[2:] {
		i, err := p.rowNames.find(fields[0], "ROWS")
		if err != nil {
			return nil, err
		}
		value, err := number(fields[1])
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, rowValue{i, value})
	}
	return pairs, nil
}

func number(field []byte) (float64, error) {
	value, err := textio.ParseFloat(field)
	if math.IsNaN(value) {
		return 0, fmt.Errorf("%s is not a number", textio.Quote(field))
	}
	return value, err
}

var errInfiniteEntry = errors.New("a coefficient is infinite")

func (p *parser) readColumn(fields [][]byte) error {
	if len(fields) == 3 && strings.EqualFold(string(bytes.Trim(fields[2], `'"`)), "INTORG") {
		return errors.New("the marker INTORG declares integer variables, and only continuous problems are supported")
	}
	if len(fields) != 3 && len(fields) != 5 {
		return fmt.Errorf("expected a column's name and one or two pairs of a row and a value, found %s", quote(fields))
	}
	pairs, err := p.rowValues(make([]rowValue, 0, 2), fields[1:])
	if err != nil {
		return err
	}
	for _, pair := range pairs {
		if math.IsInf(pair.value, 0) {
			return errInfiniteEntry
		}
	}
	j, known := p.columnNames.index[string(fields[0])]
	if !known {
		j = p.columnNames.add(fields[0])
		p.columns = append(p.columns, column{upper: setting{value: math.Inf(1)}})
	}
	for _, pair := range pairs {
		p.linear.add(pair.row, j, pair.value, p.lines.Number)
	}
	return nil
}

// readRowValues reads a line of RHS or RANGES. An odd number of fields starts with a set's name.
func (p *parser) readRowValues(fields [][]byte) error {
	if len(fields) > 5 {
		return fmt.Errorf("expected one or two pairs of a row and a value, found %s", quote(fields))
	}
	named := len(fields) % 2
	pairs, err := p.rowValues(make([]rowValue, 0, 2), fields[named:])
	if err != nil || named == 1 && !p.inFirstSet(fields[0]) {
		return err
	}
	for _, pair := range pairs {
		target := &p.rows[pair.row].rhs
		if p.section == "RANGES" {
			target = &p.rows[pair.row].width
		}
		if target.conflicts(pair.value) {
			return fmt.Errorf("the row %s already has the value %g in %s, at line %d", p.rowNames.quote(pair.row), target.value, p.section, target.line)
		}
		*target = setting{pair.value, p.lines.Number}
	}
	return nil
}

// inFirstSet reports whether a line counts. By the format's rule, later sets are alternatives.
func (p *parser) inFirstSet(name []byte) bool {
	if p.set == "" {
		p.set = string(name)
	}
	if p.set != string(name) {
		p.warn("%s has several sets: %s is used, and %s is ignored", p.section, textio.Quote([]byte(p.set)), textio.Quote(name))
	}
	return p.set == string(name)
}

// sides returns the bounds on a row's value.
func (r row) sides() (lower, upper float64) {
	rhs, width := widen(r.rhs.value), math.Inf(1)
	if r.width.line != 0 {
		width = math.Abs(widen(r.width.value))
	}
	below, above := rhs-width, rhs+width
	if math.IsInf(width, 1) {
		below, above = math.Inf(-1), math.Inf(1)
	}
	switch {
	case r.kind == 'N':
		return math.Inf(-1), math.Inf(1)
	case r.isEquality():
		return rhs, rhs
	case r.kind == 'L' || r.kind == 'E' && r.width.value < 0:
		return below, rhs
	}
	return rhs, above
}

func (r row) isEquality() bool { return r.kind == 'E' && r.width.value == 0 }

// widen makes a huge bound infinite.
func widen(bound float64) float64 {
	if math.Abs(bound) >= infinity {
		return math.Copysign(math.Inf(1), bound)
	}
	return bound
}
