package format

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/sys/atomicfile"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// WriteProblem writes a problem so that ReadProblem gives it back: as an MPS file if path ends in
// .mps or .qps, with or without .gz, and otherwise as a folder. Each file is replaced atomically.
//
// A problem that fails solve.Validate is refused, and so are operators and terms of your own.
// MPS has no place for F or for terms, and drops Blocks.
func WriteProblem(path string, p *solve.Problem) error {
	if err := solve.Validate(p); err != nil {
		return err
	}
	switch filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")) {
	case ".mps", ".qps":
		return atomicfile.Write(path, func(w io.Writer) error { return writeMPS(w, p) })
	}
	return writeFolder(path, p)
}

func writeFolder(dir string, p *solve.Problem) error {
	spec, err := encodeManifest(p)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", dir, err)
	}
	var files []atomicfile.File
	for _, s := range symbols {
		if content := contentOf(p, s); content != nil {
			files = append(files, atomicfile.File{Name: s.name + ".mtx", Content: content})
		}
	}
	if err := checkLeftovers(dir, files); err != nil {
		return err
	}
	return atomicfile.WriteSet(dir, append(files, atomicfile.File{Name: manifestName, Content: atomicfile.Bytes(spec)}), nil)
}

// checkLeftovers refuses a folder in which a file of another problem would become part of this one.
func checkLeftovers(dir string, files []atomicfile.File) error {
	listing, _ := os.ReadDir(dir) // writing reports a folder that cannot be used
	for _, entry := range listing {
		replaced := slices.ContainsFunc(files, func(f atomicfile.File) bool { return f.Name == entry.Name() })
		if stem, ok := matrixMarketStem(entry.Name()); ok && isSymbol(stem) && !replaced {
			return fmt.Errorf("cannot write %s: it holds %s of another problem: remove that, or choose another folder", dir, entry.Name())
		}
	}
	return nil
}

// contentOf returns what writes a symbol's file, or nil if the problem does not have it.
func contentOf(p *solve.Problem, s symbol) atomicfile.Content {
	if s.vector != nil {
		vector := *s.vector(p)
		if len(vector) == 0 {
			return nil
		}
		return func(w io.Writer) error { return sparse.WriteVector(w, vector) }
	}
	if *s.matrix(p) == nil {
		return nil
	}
	return func(w io.Writer) error {
		entries, ok := (*s.matrix(p)).(mat.Matrix)
		if !ok {
			return fmt.Errorf("%s is an operator, which has no entries to write", s.name)
		}
		return sparse.WriteMatrix(w, entries)
	}
}
