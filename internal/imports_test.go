// Package internal holds only the test of its folders' layout.
package internal

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/blockqp/blockqp/"

// mayImport lists what the code in each folder may import of this module, besides that folder.
var mayImport = map[string][]string{
	"sys":     {},
	"linalg":  {"sys", "kernels"},
	"files":   {"sys", "kernels", "linalg"},
	"problem": {"sys", "kernels", "linalg", "prox"},
	"engine":  {"sys", "kernels", "linalg", "prox", "problem"},
	"driver":  {"sys", "kernels", "linalg", "prox", "problem", "engine"},
	"state":   {"sys", "linalg", "prox", "sparse", "solve"},
	"schema":  {"sys", "files", "prox", "sparse", "solve", "analysis", "format"},
	"testkit": {"sys", "linalg", "files", "prox", "sparse", "problem", "engine", "driver", "solve"},
}

func TestImportsRunOneWay(t *testing.T) {
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		folder, _, _ := strings.Cut(filepath.ToSlash(path), "/")
		allowed, listed := mayImport[folder]
		if !listed {
			t.Errorf("%s is in none of the folders of the layout", path)
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			inside, ours := strings.CutPrefix(imported, module)
			target, _, _ := strings.Cut(strings.TrimPrefix(inside, "internal/"), "/")
			if ours && target != folder && !slices.Contains(allowed, target) {
				t.Errorf("%s imports %s", path, inside)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
