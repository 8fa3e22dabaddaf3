// Package outdir writes result folders: vectors, and last the result.json that vouches for them.
package outdir

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/blockqp/blockqp/internal/files/mtx"
	"github.com/blockqp/blockqp/internal/sys/atomicfile"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// Summary is the name of the file that is written last.
const Summary = "result.json"

// names lists every file that a result can have. A new result removes those it does not write.
var names = []string{
	"x.mtx", "mu.mtx", "nu.mtx", "w.mtx", "v.mtx", "ray_x.mtx", "ray_mu.mtx", "ray_nu.mtx", "ray_v.mtx",
	"x_stderr.mtx", "mu_stderr.mtx", "nu_stderr.mtx", "v_stderr.mtx", "partition.mtx", "curvature.mtx",
	"solution.csv", "solution_variables.csv", "solution_rows.csv", "conflict.csv", Summary,
}

// Owns reports whether a result can have a file of this name.
func Owns(name string) bool { return slices.Contains(names, name) }

// A Vector is written as Name + ".mtx", unless it is empty.
type Vector struct {
	Name   string
	Values []float64
}

// Write replaces the result in dir by the vectors, any more files, and the JSON text summary.
func Write(dir string, summary []byte, vectors []Vector, more ...atomicfile.File) error {
	pool := par.New(0)
	defer pool.Stop()
	var files []atomicfile.File
	for _, v := range vectors {
		if len(v.Values) > 0 {
			content := func(w io.Writer) error { return mtx.WriteVector(w, v.Values, pool) }
			files = append(files, atomicfile.File{Name: v.Name + ".mtx", Content: content})
		}
	}
	seal := atomicfile.File{Name: Summary, Content: atomicfile.Bytes(summary)}
	return atomicfile.WriteSet(dir, append(append(files, more...), seal), names)
}

// Prepare creates dir, and checks that a result can be written there without replacing any of
// the input files.
func Prepare(dir string, inputs []string) error {
	for _, name := range names {
		if err := Spare(filepath.Join(dir, name), inputs); err != nil {
			return err
		}
	}
	if err := atomicfile.MakeFolder(dir); err != nil {
		return err
	}
	return atomicfile.Probe(filepath.Join(dir, Summary))
}

// Spare returns an error if output is one of the input files, under whatever name.
func Spare(output string, inputs []string) error {
	target, err := os.Stat(output)
	if err != nil || !target.Mode().IsRegular() {
		return nil // there is nothing to lose
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(info, target) {
			return fmt.Errorf("writing %s would overwrite the input %s: choose another place", output, input)
		}
	}
	return nil
}

// A Number is a float64 whose JSON form is null when it is not finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}
