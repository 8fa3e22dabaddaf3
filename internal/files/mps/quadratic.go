package mps

// The Hessian, of which the objective has ½xᵀHx. QUADOBJ lists one of each two mirror images and
// QMATRIX both. Solvers differ on QSECTION, so it is read as whichever of the two it fits.

import (
	"errors"
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

func (p *parser) startQuadratic(operands [][]byte) error {
	if len(operands) > 0 {
		i, err := p.rowNames.find(operands[0], "ROWS")
		if err != nil {
			return err
		}
		if i != p.objective {
			return fmt.Errorf("quadratic constraints (QSECTION for the row %s) are not supported", p.rowNames.quote(i))
		}
	}
	if p.quadraticSection != "" {
		return fmt.Errorf("the quadratic objective is given twice, by %s and by %s", p.quadraticSection, p.section)
	}
	p.quadraticSection, p.data = p.section, p.readQuadratic
	return nil
}

func (p *parser) readQuadratic(fields [][]byte) error {
	if len(fields) != 3 && len(fields) != 5 {
		return fmt.Errorf("expected two columns and a value, found %s", quote(fields))
	}
	i, err := p.columnNames.find(fields[0], "COLUMNS")
	if err != nil {
		return err
	}
	pairs := make([]rowValue, 0, 2)
	for rest := fields[1:]; len(rest) > 0; rest = rest[2:] {
		j, err := p.columnNames.find(rest[0], "COLUMNS")
		if err != nil {
			return err
		}
		value, err := number(rest[1])
		if err != nil {
			return err
		} else if math.IsInf(value, 0) {
			return errInfiniteEntry
		}
		pairs = append(pairs, rowValue{j, value})
	}
	for _, pair := range pairs {
		p.quadratic.add(i, pair.row, pair.value, p.lines.Number)
	}
	return nil
}

// hessian returns H with both triangles.
func (p *parser) hessian(triangle bool) (*csr.Matrix, error) {
	q, n := &p.quadratic, len(p.columns)
	listed, err := q.assemble(n, n, &p.columnNames, &p.columnNames)
	if err != nil {
		return nil, err
	}
	paired, single := -1, -1 // the last entries off the diagonal with and without their mirror image
	for k, value := range q.Val {
		if i, j := int(q.Row[k]), int(q.Col[k]); i == j || value == 0 {
			continue
		} else if listed.At(j, i) != 0 {
			paired = k
		} else {
			single = k
		}
	}
	switch {
	case p.quadraticSection == "QUADOBJ" && paired >= 0:
		return nil, q.fault(paired, fmt.Errorf("QUADOBJ lists %s in both triangles: keep one, or call the section QMATRIX if it holds the whole matrix", p.pair(paired)))
	case paired >= 0 && single >= 0:
		return nil, q.fault(single, fmt.Errorf("%s has both triangles, but %s lacks its mirror image", p.quadraticSection, p.pair(single)))
	case paired >= 0:
		return listed, nil
	case p.quadraticSection == "QMATRIX" && single >= 0 && !triangle:
		return nil, q.fault(single, errors.New("QMATRIX holds one triangle: if the other is its mirror image, call the section QUADOBJ or pass --triangle"))
	}
	return csr.Assemble(n, n, []csr.Triplets{q.Triplets}, 1, nil), nil
}

func (p *parser) pair(k int) string {
	return fmt.Sprintf("the entry of %s and %s", p.columnNames.quote(int(p.quadratic.Row[k])), p.columnNames.quote(int(p.quadratic.Col[k])))
}
