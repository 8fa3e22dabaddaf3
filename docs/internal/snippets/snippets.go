// Package snippets turns the Go code blocks of a Markdown page into programs, and its test runs
// those of README.md and docs/.
//
// A block with a package clause is a whole program. Any other is a fragment, and a page's fragments
// make one program, in which each sees the names of those before it and may declare them anew:
//
//   - Statements run in a function that returns an error, after those of [Preamble].
//   - Lines that start with func or type open a declaration, which moves out of that function.
//   - The packages in [Imports] need no import, and a variable need not be used.
//   - The program fails if err is not nil at the end of a fragment.
//
// A fragment that readers need not see goes between the lines "<!-- go" and "-->".
package snippets

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strings"
)

// Preamble declares what every fragment may use. The problem is to minimize ½‖x‖² − x₁ − 2x₂
// subject to x₁ + x₂ = 1 and x ≥ 0.
const Preamble = `
ctx := context.Background()
row, err := sparse.FromTriplets(1, 2, []int{0, 0}, []int{0, 1}, []float64{1, 1})
p := &solve.Problem{H: sparse.Diagonal([]float64{1, 1}), G: []float64{-1, -2}, A: row, B: []float64{1}, LB: []float64{0, 0}}
_, _, _ = ctx, p, err
`

const module = "github.com/blockqp/blockqp/"

// Imports lists the packages that a fragment may name.
var Imports = []string{
	"bytes", "context", "errors", "fmt", "io", "log", "log/slog", "math", "math/rand/v2", "os", "slices",
	"strings", "time", "gonum.org/v1/gonum/floats", "gonum.org/v1/gonum/mat",
	module + "analysis", module + "batch", module + "format", module + "kernels", module + "model",
	module + "opt", module + "partition", module + "prox", module + "solve", module + "sparse",
}

// A Program is the source of a main package. The compiler reports its errors at the page's lines.
type Program struct {
	Line   int // where its first block starts
	Source string
}

// A block is the code between two fences.
type block struct {
	line int
	code string
}

var (
	closingFences = map[string]string{"```go": "```", "<!-- go": "-->"}
	packageClause = regexp.MustCompile(`(?m)^package \w+`)
	declaration   = regexp.MustCompile(`^(func|type) `)
)

// Programs returns the programs of the page with the given file name and text.
func Programs(name, text string) ([]Program, error) {
	all, err := blocks(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var programs []Program
	var fragments []block
	for _, b := range all {
		if packageClause.MatchString(b.code) {
			programs = append(programs, Program{b.line, position(name, b.line) + b.code})
		} else {
			fragments = append(fragments, b)
		}
	}
	if len(fragments) == 0 {
		return programs, nil
	}
	source, err := join(name, fragments)
	return append(programs, Program{fragments[0].line, source}), err
}

func blocks(text string) ([]block, error) {
	var found []block
	closing := ""
	for i, line := range strings.Split(text, "\n") {
		switch fence := strings.TrimSpace(line); {
		case closing == "":
			closing = closingFences[fence]
			if closing != "" {
				found = append(found, block{line: i + 2})
			}
		case fence == closing:
			closing = ""
		default:
			found[len(found)-1].code += line + "\n"
		}
	}
	if closing != "" {
		return nil, fmt.Errorf("the block at line %d does not end", found[len(found)-1].line)
	}
	return found, nil
}

func position(name string, line int) string { return fmt.Sprintf("//line %s:%d\n", name, line) }

// join nests each fragment in the scope of the one before.
func join(name string, fragments []block) (string, error) {
	var top, body strings.Builder
	for _, f := range fragments {
		declarations, statements := separate(f.code)
		statements = position(name, f.line) + statements
		variables, err := variablesOf(statements)
		if err != nil {
			return "", err
		}
		top.WriteString(position(name, f.line) + declarations)
		body.WriteString("{\n" + statements)
		for _, v := range variables {
			fmt.Fprintf(&body, "_ = %s\n", v)
		}
		body.WriteString("if err != nil { return err }\n")
	}
	code := "func main() { if err := fragments(); err != nil { log.Fatal(err) } }\n" + top.String() +
		"func fragments() error {" + Preamble + body.String() + strings.Repeat("}\n", len(fragments)) + "return nil\n}\n"
	imports, err := importsOf(code)
	return "package main\n" + imports + code, err
}

// separate deals a fragment's lines into declarations and statements. Each gets an empty line for
// a line of the other, so that both keep their line numbers.
func separate(code string) (declarations, statements string) {
	open := ""
	for line := range strings.Lines(code) {
		if open == "" && !declaration.MatchString(line) {
			declarations, statements = declarations+"\n", statements+line
			continue
		}
		declarations, statements, open = declarations+line, statements+"\n", open+line
		if _, err := parse(open); err == nil {
			open = ""
		}
	}
	return declarations, statements
}

func parse(declarations string) (*ast.File, error) {
	return parser.ParseFile(token.NewFileSet(), "", "package main\n"+declarations, 0)
}

// variablesOf returns the variables that the statements declare in their outermost scope.
func variablesOf(statements string) ([]string, error) {
	file, err := parse("func _() {\n" + statements + "}")
	if err != nil {
		return nil, err
	}
	var names []string
	for _, statement := range file.Decls[0].(*ast.FuncDecl).Body.List {
		switch s := statement.(type) {
		case *ast.AssignStmt:
			for _, target := range s.Lhs {
				if name, ok := target.(*ast.Ident); ok {
					names = append(names, name.Name)
				}
			}
		case *ast.DeclStmt:
			for _, spec := range s.Decl.(*ast.GenDecl).Specs {
				if value, ok := spec.(*ast.ValueSpec); ok {
					for _, name := range value.Names {
						names = append(names, name.Name)
					}
				}
			}
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "_" }), nil
}

// importsOf returns import lines for the packages that the code names without declaring them.
func importsOf(code string) (string, error) {
	file, err := parse(code)
	if err != nil {
		return "", err
	}
	var lines strings.Builder
	for _, importPath := range Imports {
		name := path.Base(strings.TrimSuffix(importPath, "/v2"))
		if slices.ContainsFunc(file.Unresolved, func(id *ast.Ident) bool { return id.Name == name }) {
			fmt.Fprintf(&lines, "import %q\n", importPath)
		}
	}
	return lines.String(), nil
}
