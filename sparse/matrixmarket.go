package sparse

import (
	"context"
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/files/mtx"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// ReadMatrix reads a real matrix in MatrixMarket format, plain or gzipped, on all cores. A file
// whose entries come column by column gives a *CSC, and any other a *CSR; a symmetric one gets
// both triangles. Repeated entries are summed. An error names the line.
func ReadMatrix(r io.Reader) (Matrix, error) {
	pool := par.New(0)
	defer pool.Stop()
	file, err := parse(r, pool)
	if err != nil {
		return nil, err
	}
	stored, transposed, err := file.Matrix(0, pool)
	switch {
	case err != nil:
		return nil, err
	case transposed:
		return (*CSC)(csr.Seal(stored)), nil
	}
	return (*CSR)(csr.Seal(stored)), nil
}

// ReadVector is ReadMatrix for a single row or column. An omitted entry is zero.
func ReadVector(r io.Reader) ([]float64, error) {
	pool := par.New(0)
	defer pool.Stop()
	file, err := parse(r, pool)
	if err != nil {
		return nil, err
	}
	return file.Vector(0)
}

func parse(r io.Reader, pool *par.Pool) (*mtx.File, error) {
	text, err := textio.Decode(r)
	if err != nil {
		return nil, err
	}
	return mtx.Read(context.Background(), text, pool)
}

// WriteMatrix writes any matrix that ToCSR takes in MatrixMarket's coordinate format, with digits
// that read back exactly. A matrix that equals its transpose is written as symmetric.
func WriteMatrix(w io.Writer, m mat.Matrix) error {
	stored, transposed, err := storageOf(m)
	if err != nil {
		return err
	}
	pool := par.New(0)
	defer pool.Stop()
	return mtx.WriteMatrix(w, stored.rows(), transposed, pool)
}

// WriteVector writes a column in MatrixMarket's array format, with digits that read back exactly.
func WriteVector(w io.Writer, vector []float64) error {
	pool := par.New(0)
	defer pool.Stop()
	return mtx.WriteVector(w, vector, pool)
}
