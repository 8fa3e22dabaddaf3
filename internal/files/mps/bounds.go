package mps

import (
	"fmt"
	"math"
	"strings"

	"github.com/blockqp/blockqp/internal/files/program"
	"github.com/blockqp/blockqp/internal/files/textio"
)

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
		return fmt.Errorf("expected a bound's type, set, column and value, found %s", textio.QuoteFields(fields))
	}
	var value float64
	if text != nil {
		var err error
		value, err = textio.ParseNumber(text)
		if err != nil {
			return err
		}
	}
	if p.strict && !p.columns.Has(name) {
		return errUndeclared
	}
	if valued && set == nil && string(name) == p.set && !p.columns.Has(name) {
		return fmt.Errorf("the bound %s lacks its column or its value", textio.QuoteFields(fields))
	}
	if set != nil && !p.inFirstSet(set) {
		return nil
	}
	return p.applyBound(p.columns.Mention(name, p.lines.Number), kind, value)
}

// splitBound tells which of the set and the value a line has left out.
func (p *parser) splitBound(fields [][]byte, valued bool) (set, name, value []byte) {
	switch {
	case len(fields) == 3:
		return fields[0], fields[1], fields[2]
	case len(fields) == 2 && (valued || p.columns.Has(fields[0]) && !p.columns.Has(fields[1])):
		return nil, fields[0], fields[1]
	case len(fields) == 2:
		return fields[0], fields[1], nil
	case len(fields) == 1 && !valued:
		return nil, fields[0], nil
	}
	return nil, nil, nil
}

func (p *parser) applyBound(j int, kind string, value float64) error {
	sides := program.Both
	switch kind {
	case "FR":
		return p.columns.Free(j)
	case "LO":
		sides = program.Lower
	case "UP":
		sides = program.Upper
	case "MI":
		sides, value = program.Lower, math.Inf(-1)
	case "PL":
		sides, value = program.Upper, math.Inf(1)
	}
	return p.columns.Bound(j, sides, value, p.lines.Number)
}
