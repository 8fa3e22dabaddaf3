package opt

// This file words errors: where they were made, and in which expression.

import (
	"fmt"
	"path"
	"reflect"
	"runtime"
	"strings"
)

// faultf returns an error that starts with the file and line that called this package.
func faultf(format string, args ...any) error {
	const deepest = 16 // of calls within the package
	var callers [deepest]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers[:])])
	frame, more := frames.Next()
	for more && strings.HasPrefix(frame.Function, reflect.TypeFor[Model]().PkgPath()+".") {
		frame, more = frames.Next()
	}
	return fmt.Errorf("%s:%d: %s", path.Base(frame.File), frame.Line, fmt.Sprintf(format, args...))
}

// String describes e by its outermost operations.
func (e Expr) String() string {
	const depth = 3 // enough to recognize an expression, and still one line
	return e.filled().describe(depth)
}

func (e Expr) withLength() string { return fmt.Sprintf("%v (of length %d)", e, e.Len()) }

func (e Expr) describe(depth int) string {
	if e.node == one {
		return fmt.Sprint(e.scale)
	}
	text := e.node.describe(depth)
	if e.node.kind == chainNode {
		text = fmt.Sprintf("(... + %s)", e.node.model.describeLink(e.first))
	} else if e.size == 1 && e.node.size != 1 {
		text = fmt.Sprintf("%s[%d]", text, e.first)
	} else if e.size != e.node.size {
		text = fmt.Sprintf("%s[%d:%d]", text, e.first, e.first+e.size)
	}
	switch e.scale {
	case 1:
		return text
	case -1:
		return "-" + text
	}
	return fmt.Sprintf("%g*%s", e.scale, text)
}

func (m *Model) describeLink(k int32) string {
	l := m.chains.at(k)
	return fmt.Sprintf("%g*%s", l.factor, m.columnName(int(l.column)))
}

func (n *node) describe(depth int) string {
	if depth == 0 && !n.isLeaf() {
		return "..."
	}
	switch n.kind {
	case constantNode:
		return "data"
	case paramNode:
		return n.param.name
	case variableNode:
		return n.variable.family.String()
	case chainNode:
		return "..."
	case plusNode:
		return fmt.Sprintf("(%s + %s)", n.a.describe(depth-1), n.b.describe(depth-1))
	case timesNode:
		return fmt.Sprintf("Times(%s, %s)", n.b.describe(depth-1), n.a.describe(depth-1))
	case sumNode:
		return fmt.Sprintf("Sum(%s)", n.a.describe(depth-1))
	case productNode:
		return fmt.Sprintf("Mul(matrix, %s)", n.a.describe(depth-1))
	case concatNode:
		return fmt.Sprintf("Concat(%d parts)", len(n.parts))
	}
	return fmt.Sprintf("error(%v)", n.err)
}
