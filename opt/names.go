package opt

// This file names the solver's variables and rows after the model's.

import (
	"strconv"
	"strings"
)

// A family is all the variables, or all the rows, that share a name.
type family struct {
	name    string
	size    int
	indexed bool   // even if it has one entry
	owner   *label // of what the package added to state a convex function
}

// A label places a run of entries in its family.
type label struct {
	family *family
	first  int
}

type families map[string]*family

func (all *families) of(name string) *family {
	if *all == nil {
		*all = make(families)
	}
	f := (*all)[name]
	if f == nil {
		f = &family{name: name}
		(*all)[name] = f
	}
	return f
}

func (f *family) take(size int) label {
	f.size += size
	return label{f, f.size - size}
}

// auxiliary returns a new family for what the labelled part of the model needs.
func (l label) auxiliary() *family { return &family{name: l.family.name, owner: &l, indexed: true} }

func (f *family) String() string {
	if f.owner != nil {
		return f.owner.entry(0) + ".aux"
	}
	return f.name
}

func (f *family) hasIndex() bool { return f.indexed || f.size > 1 }

// entry returns the name of the run's entry i.
func (l label) entry(i int) string { return l.appendNames(nil, i, 1)[0] }

// appendNames appends the names of count entries from the run's entry i. They share one allocation.
func (l label) appendNames(names []string, i, count int) []string {
	name := l.family.String()
	if !l.family.hasIndex() && count == 1 {
		return append(names, name)
	}
	var text strings.Builder
	var digits [20]byte
	first := int64(l.first + i)
	text.Grow(count * (len(name) + len("[]") + len(strconv.AppendInt(digits[:0], first+int64(count), 10))))
	for k := range int64(count) {
		start := text.Len()
		text.WriteString(name)
		text.WriteByte('[')
		text.Write(strconv.AppendInt(digits[:0], first+k, 10))
		text.WriteByte(']')
		names = append(names, text.String()[start:])
	}
	return names
}

func (s *section) names() []string {
	if s.rows == 0 {
		return nil
	}
	names := make([]string, 0, s.rows)
	for _, b := range s.blocks {
		names = b.appendNames(names, 0, b.e.Len())
	}
	return names
}

func (m *Model) columnNames() []string {
	names := make([]string, 0, m.size)
	for _, v := range m.variables {
		names = v.appendNames(names, 0, v.size)
	}
	return names
}
