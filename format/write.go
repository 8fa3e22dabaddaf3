package format

import (
	"fmt"
	"io"
	"os"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/sys/atomicfile"
	"github.com/blockqp/blockqp/internal/sys/codec"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// WriteProblem writes a problem so that ReadProblem gives it back: as one file if path ends in .mps,
// .qps, .lp, .cbf or .dat-s, with or without a further .gz, .bz2, .xz or .zst, and otherwise as a
// folder. Each file is replaced atomically.
//
// A problem that fails solve.Validate is refused, and so are operators and terms of your own. Only a
// folder has a place for F, for terms other than cones, and for Blocks, which a file drops.
// docs/formats.md says what else each format holds.
func WriteProblem(path string, p *solve.Problem) error {
	if err := solve.Validate(p); err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return writeFolder(path, p)
	}
	if f := formatByName(path); f != nil {
		return atomicfile.Write(path, func(w io.Writer) error { return f.writeProblem(w, p) })
	}
	if codec.ByName(path) != nil || slices.Contains(foreignEndings, codec.Extension(path)) {
		return fmt.Errorf("cannot write %s: a problem file ends in .mps, .qps, .lp, .cbf or .dat-s, and then perhaps in .gz, .bz2, .xz or .zst; for a folder of this name, end it with a slash", path)
	}
	return writeFolder(path, p)
}

// foreignEndings are those of files that we do not write, and that nobody means for a folder's name.
var foreignEndings = []string{
	".nl", ".gms", ".mod", ".osil", ".opf", ".ptf", ".task", ".rew", ".rlp", ".sav", ".qplib", ".sif", ".dat", ".mof",
	".mtx", ".mat", ".npz", ".h5", ".json", ".csv", ".tsv", ".txt", ".xlsx", ".svm", ".libsvm",
	".zip", ".tar", ".tgz", ".7z", ".rar", ".lz4", ".lzma", ".z", ".bz", ".bzip2", ".gzip", ".zstd",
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
	unlock, err := atomicfile.LockFolder(dir)
	if err != nil {
		return err
	}
	defer unlock()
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
