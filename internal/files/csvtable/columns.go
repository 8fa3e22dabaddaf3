package csvtable

// This file gives each column its role.

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/blockqp/blockqp/internal/files/textio"
)

// listedNames is how many names an error offers.
const listedNames = 12

type role int

const (
	feature role = iota
	target
	dropped
	unnamed // it must be empty
)

type column struct {
	name    string
	role    role
	feature int // its column of X
}

func (c column) isRead() bool { return c.role == feature || c.role == target }

func (l layout) columns(o Options) (columns []column, warnings []string, err error) {
	columns = make([]column, len(l.header.cells))
	if !o.NoHeader {
		for k, cell := range l.header.cells {
			columns[k].name = nameOf(cell)
			if cell == "" {
				columns[k].role = unnamed
			}
		}
	}
	if err := assignRoles(columns, o); err != nil {
		return nil, nil, &textio.LineError{Line: l.header.line, Err: err}
	}
	if columns[0].role == unnamed {
		columns[0].role = dropped
		warnings = []string{fmt.Sprintf("line %d: the first column has no name, so it is taken for row labels and left out", l.header.line)}
	}
	if !o.NoHeader && !slices.ContainsFunc(columns, func(c column) bool { return c.isRead() && !looksNumeric(c.name) }) {
		return nil, nil, &textio.LineError{Line: l.header.line, Err: errNoHeader}
	}
	if slices.ContainsFunc(columns, func(c column) bool { return c.role == target && looksNumeric(c.name) }) {
		warnings = append(warnings, fmt.Sprintf("line %d: this is taken for the header, though it names the target by a number; if it is data, pass --no-header", l.header.line))
	}
	return columns, warnings, nil
}

func assignRoles(columns []column, o Options) error {
	for _, name := range o.Drop {
		k, err := find(columns, name)
		if err != nil {
			return err
		}
		columns[k].role = dropped
	}
	if o.Target != "" {
		k, err := find(columns, o.Target)
		if err != nil {
			return err
		}
		if columns[k].role == dropped {
			return fmt.Errorf("the target %s is also dropped", quote(o.Target))
		}
		columns[k].role = target
	}
	return numberFeatures(columns)
}

func numberFeatures(columns []column) error {
	features, seen := 0, map[string]int{}
	for k, c := range columns {
		if !c.isRead() {
			continue
		}
		if other, repeated := seen[c.name]; repeated && c.name != "" {
			return fmt.Errorf("columns %d and %d are both named %s: rename one, or --drop it by its number", other+1, k+1, quote(c.name))
		}
		seen[c.name] = k
		if c.role == feature {
			columns[k].feature = features
			features++
		}
	}
	if features == 0 {
		return errors.New("no column is left for the features")
	}
	return nil
}

// find returns the column with a name, or the only one that has it in another letter case, or else
// the one with that number.
func find(columns []column, name string) (int, error) {
	if k := slices.IndexFunc(columns, func(c column) bool { return c.name == name && c.role != dropped }); k >= 0 && name != "" {
		return k, nil
	}
	var alike []int
	var names []string
	for k, c := range columns {
		if strings.EqualFold(c.name, name) {
			alike = append(alike, k)
		}
		if c.name != "" && len(names) < listedNames {
			names = append(names, quote(c.name))
		}
	}
	if len(alike) == 1 {
		return alike[0], nil
	}
	if number, err := strconv.Atoi(name); err == nil && 1 <= number && number <= len(columns) {
		return number - 1, nil
	}
	if len(names) == 0 {
		return 0, fmt.Errorf("there is no column %s: give a number from 1 to %d", quote(name), len(columns))
	}
	if len(columns) > listedNames {
		names = append(names, "...")
	}
	return 0, fmt.Errorf("there is no column %s: the header has %s", quote(name), strings.Join(names, ", "))
}
