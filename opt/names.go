package opt

// This file names the solver's variables and rows after the model's.

import (
	"sort"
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
func (l label) entry(i int) string {
	var n namer
	n.add(label{l.family, l.first + i}, 1)
	return n.names[0]
}

// A namer lists names, many of which share one allocation.
type namer struct {
	names []string
	text  strings.Builder
}

func (n *namer) add(l label, count int) {
	name := l.family.String()
	if !l.family.hasIndex() && count == 1 {
		n.names = append(n.names, name)
		return
	}
	var digits [20]byte
	for k := range count {
		index := strconv.AppendInt(digits[:0], int64(l.first+k), 10)
		n.reserve(len(name) + len(index) + len("[]"))
		start := n.text.Len()
		n.text.WriteString(name)
		n.text.WriteByte('[')
		n.text.Write(index)
		n.text.WriteByte(']')
		n.names = append(n.names, n.text.String()[start:])
	}
}

// reserve starts a new text if the present one has no room for length bytes.
func (n *namer) reserve(length int) {
	const namesPerText = 1 << 10
	if n.text.Cap()-n.text.Len() < length {
		n.text.Reset()
		n.text.Grow(length * min(1+cap(n.names)-len(n.names), namesPerText))
	}
}

func (s *section) names() []string {
	if s.rows == 0 {
		return nil
	}
	n := namer{names: make([]string, 0, s.rows)}
	for b := range s.blocks {
		n.add(b.label, b.e.Len())
	}
	return n.names
}

func (m *Model) columnNames() []string {
	n := namer{names: make([]string, 0, m.size)}
	for _, v := range m.variables {
		n.add(v.label, v.size)
	}
	return n.names
}

func (m *Model) columnName(j int) string {
	v := m.variables[sort.Search(len(m.variables), func(k int) bool { return m.variables[k].column > j })-1]
	return v.entry(j - v.column)
}
