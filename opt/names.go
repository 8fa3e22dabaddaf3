package opt

// This file names the solver's variables and rows after the model's.

import (
	"sort"
	"strconv"
	"strings"

	"github.com/blockqp/blockqp/internal/sys/memory"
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
	next  label  // what follows the last name with an index
	name  []byte // of next
}

func newNamer(count int) namer { return namer{names: memory.Make[string](count)[:0]} }

func (n *namer) add(l label, count int) {
	if !l.family.hasIndex() && count == 1 {
		n.names = append(n.names, l.family.String())
		return
	}
	if l != n.next {
		n.spell(l)
	}
	for range count {
		n.reserve(len(n.name))
		start := n.text.Len()
		n.text.Write(n.name)
		n.names = append(n.names, n.text.String()[start:])
		n.advance()
	}
}

func (n *namer) spell(l label) {
	n.next, n.name = l, append(append(n.name[:0], l.family.String()...), '[')
	n.name = append(strconv.AppendInt(n.name, int64(l.first), 10), ']')
}

// advance counts up in the name's own digits, which is far cheaper than formatting each index.
func (n *namer) advance() {
	n.next.first++
	digit := len(n.name) - len("0]")
	for ; n.name[digit] == '9'; digit-- {
		n.name[digit] = '0'
	}
	if n.name[digit] == '[' {
		n.spell(n.next)
	} else {
		n.name[digit]++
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
	n := newNamer(s.rows)
	for _, b := range s.blocks.All {
		n.add(b.label, b.e.Len())
	}
	return n.names
}

func (m *Model) columnNames() []string {
	n := newNamer(m.size)
	for _, v := range m.variables {
		n.add(v.label, v.size)
	}
	return n.names
}

func (m *Model) columnName(j int) string {
	v := m.variables[sort.Search(len(m.variables), func(k int) bool { return m.variables[k].column > j })-1]
	return v.entry(j - v.column)
}
