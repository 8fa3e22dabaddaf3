package mps

import (
	"fmt"
	"math"
	"strings"

	"github.com/blockqp/blockqp/internal/files/textio"
)

// A column has the bounds 0 and +∞ until others are given.
type column struct {
	lower, upper setting
	freed        bool // by FR, which a later bound may narrow
}

func (p *parser) readBound(fields [][]byte) error {
	kind := strings.ToUpper(string(fields[0]))
	var valued bool
	switch kind {
	case "UP", "LO", "FX":
		valued = true
	case "FR", "MI", "PL":
	case "BV", "LI", "UI", "SI":
		return fmt.Errorf("the bound type %s declares an integer variable, and only continuous problems are supported", kind)
	case "SC":
		return fmt.Errorf("the bound type SC declares a semi-continuous variable, which needs an integer solver")
	default:
		return fmt.Errorf("the bound type %s is not UP, LO, FX, FR, MI or PL", textio.Quote(fields[0]))
	}
	set, name, text := p.splitBound(fields[1:], valued)
	if name == nil {
		return fmt.Errorf("expected a bound's type, set, column and value, found %s", quote(fields))
	}
	j, err := p.columnNames.find(name, "COLUMNS")
	var value float64
	if err == nil && text != nil {
		value, err = number(text)
	}
	if err != nil || set != nil && !p.inFirstSet(set) {
		return err
	}
	return p.applyBound(j, kind, widen(value))
}

// splitBound tells which of the set and the value a line has left out.
func (p *parser) splitBound(fields [][]byte, valued bool) (set, name, value []byte) {
	switch {
	case len(fields) == 3:
		return fields[0], fields[1], fields[2]
	case len(fields) == 2 && (valued || p.columnNames.has(fields[0]) && !p.columnNames.has(fields[1])):
		return nil, fields[0], fields[1]
	case len(fields) == 2:
		return fields[0], fields[1], nil
	case len(fields) == 1 && !valued:
		return nil, fields[0], nil
	}
	return nil, nil, nil
}

func (p *parser) applyBound(j int, kind string, value float64) error {
	c, lower, upper := p.columns[j], value, value
	if kind == "FR" || kind == "MI" || kind == "PL" {
		lower, upper = math.Inf(-1), math.Inf(1)
	}
	if kind != "UP" && kind != "PL" {
		if c.lower.conflicts(lower) {
			return fmt.Errorf("the column %s already has the lower bound %g, at line %d", p.columnNames.quote(j), c.lower.value, c.lower.line)
		}
		c.lower = setting{lower, p.lines.Number}
	}
	if kind != "LO" && kind != "MI" {
		if c.upper.conflicts(upper) {
			return fmt.Errorf("the column %s already has the upper bound %g, at line %d", p.columnNames.quote(j), c.upper.value, c.upper.line)
		}
		c.upper = setting{upper, p.lines.Number}
	}
	if kind == "FR" {
		c.lower.line, c.upper.line, c.freed = 0, 0, true
	}
	p.columns[j] = c
	return nil
}

// bounds returns those of all columns, now that it is known which have no lower one.
func (p *parser) bounds() (lower, upper []float64) {
	lower, upper = make([]float64, len(p.columns)), make([]float64, len(p.columns))
	var opened []int
	for j, c := range p.columns {
		lower[j], upper[j] = c.lower.value, c.upper.value
		if c.upper.value < 0 && c.lower.line == 0 && !c.freed {
			lower[j], opened = math.Inf(-1), append(opened, j)
		}
	}
	if len(opened) > 0 {
		others := ""
		if len(opened) > 1 {
			others = fmt.Sprintf(" (and so for %d more)", len(opened)-1)
		}
		p.warn("line %d: the column %s has a negative upper bound and no lower one, so its lower bound is -Infinity, not 0%s",
			p.columns[opened[0]].upper.line, p.columnNames.quote(opened[0]), others)
	}
	return lower, upper
}
