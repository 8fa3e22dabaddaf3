package mtx_test

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/files/mtx"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/internal/testkit"
)

const banner = "%%MatrixMarket matrix "

func read(ctx context.Context, text string, pool *par.Pool) (*mat.Dense, error) {
	file, err := mtx.Read(ctx, strings.NewReader(text), pool)
	if err != nil {
		return nil, err
	}
	stored, transposed, err := file.Matrix(0, pool)
	if err != nil {
		return nil, err
	}
	if transposed {
		stored = stored.Transpose(pool)
	}
	return testkit.ToDense(stored), nil
}

func TestEachLayoutReadsAsItsMatrix(t *testing.T) {
	for text, want := range map[string][]float64{
		"coordinate real general\n% note\n2 2 3\n2 1 3\n1 2 .5\n2 1 1e0": {0, 0.5, 4, 0},
		"coordinate integer symmetric\r\n2 2 2\r\n1 1 1\r\n2 1 3\r\n":    {1, 3, 3, 0},
		"coordinate real skew-symmetric\n2 2 1\n2 1 3\n":                 {0, -3, 3, 0},
		"coordinate pattern general\n2 2 2\n1 2\n2 2\n":                  {0, 1, 0, 1},
		"array real general\n2 2\n1\n2\n3\n4\n":                          {1, 3, 2, 4},
		"array real symmetric\n2 2\n1\n2\n3\n":                           {1, 2, 2, 3},
		"array real skew-symmetric\n2 2\n5\n":                            {0, -5, 5, 0},
	} {
		if got, err := read(t.Context(), banner+text, nil); err != nil || !mat.Equal(got, mat.NewDense(2, 2, want)) {
			t.Errorf("%q: %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestABadEntryIsRefusedByItsLine(t *testing.T) {
	for _, entry := range []string{"3 1 1", "1 0 1", "1 1", "1 1 one", "1.5 1 1"} {
		_, err := read(t.Context(), banner+"coordinate real general\n2 2 2\n1 1 1\n"+entry+"\n", nil)
		if err == nil || !strings.Contains(err.Error(), "line 4") {
			t.Errorf("%q: %v", entry, err)
		}
	}
}

func TestAWrongCountIsRefused(t *testing.T) {
	for _, count := range []string{"1", "3", "2000000000"} {
		if _, err := read(t.Context(), banner+"coordinate real general\n2 2 "+count+"\n1 1 1\n2 2 1\n", nil); err == nil {
			t.Errorf("2 entries pass for %s", count)
		}
	}
}

func TestWrittenMatricesReadBackExactly(t *testing.T) {
	pool := par.New(3)
	defer pool.Stop()
	for seed := range 20 {
		r := testkit.Seeded(seed)
		n := 1 + r.IntN(20)
		if seed == 0 { // large enough to be parsed in pieces
			n = 300
		}
		for _, rows := range [][][]float64{r.Rows(n+1, n, 0.7), r.Gram(2, n, 0.5, 1e-300)} {
			stored, transposed := testkit.Rows(n, rows), seed%2 == 1
			var want mat.Matrix = testkit.ToDense(stored)
			if transposed {
				want = want.T()
			}
			var text strings.Builder
			if err := mtx.WriteMatrix(&text, stored, transposed, pool); err != nil {
				t.Fatal(err)
			}
			if got, err := read(t.Context(), text.String(), pool); err != nil || !mat.Equal(got, want) {
				t.Errorf("seed %d: the matrix changed, error %v", seed, err)
			}
		}
	}
}

func TestAWrittenVectorReadsBackExactly(t *testing.T) {
	want := append(testkit.Seeded(1).Vector(100), 0, math.Inf(1), math.Inf(-1), math.MaxFloat64, math.SmallestNonzeroFloat64)
	var text bytes.Buffer
	if err := mtx.WriteVector(&text, want, nil); err != nil {
		t.Fatal(err)
	}
	file, err := mtx.Read(t.Context(), &text, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := file.Vector(0); err != nil || !slices.Equal(got, want) {
		t.Errorf("%v, %v; want %v", got, err, want)
	}
}
