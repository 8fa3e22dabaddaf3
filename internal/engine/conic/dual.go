package conic

// This file writes the dual of a program whose semidefinite cones are on its variables. The Schur
// complement then has a row for each constraint, and not for each entry of the matrices.
//
// A cone defines its variables if each row is aᵢxⱼ + sᵢ = bᵢ, for a j of its own that P leaves alone. With
// R the other rows and y their multipliers, its multipliers are zᵢ = −(q + Rᵀy)ⱼ/aᵢ. The dual is
//
//	minimize ½wᵀPw + bᵀ(y, z)  subject to  (Pw + q + Rᵀy)ⱼ = 0 for every other j,  (y, z) in the dual cones.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
)

// A dualization is the way back from the dual.
type dualization struct {
	primal, dual *program
	defines      []bool  // of each row
	definedBy    []int32 // of each variable, or −1
	unknown      []int32 // of the dual, for each row that does not define
	row          []int32 // of the dual, for each variable
	unknowns     int     // that are y
	x, z, slack  []float64
}

// newDualization finds the cones that define their variables, and returns nil if there is none.
func newDualization(p *program) *dualization {
	var d *dualization
	a, quadratic := p.a.ByRows(), p.p.ByRows()
	for first, size := range p.eachSemidefinite() {
		if len(p.losses) > 0 || size > len(p.q) || int(a.Ptr[first+size]-a.Ptr[first]) != size {
			continue
		}
		if d == nil {
			d = &dualization{primal: p, defines: make([]bool, len(p.b)), definedBy: slices.Repeat([]int32{-1}, len(p.q)), unknowns: len(p.b)}
		}
		end := first
		for ; end < first+size && a.Len(end) == 1; end++ {
			j := a.Idx[a.Ptr[end]]
			if d.definedBy[j] >= 0 || quadratic.Len(int(j)) > 0 || a.Val[a.Ptr[end]] == 0 {
				break
			}
			d.definedBy[j], d.defines[end] = int32(end), true
		}
		if end == first+size {
			d.unknowns -= size
			continue
		}
		for i := first; i < end; i++ {
			d.definedBy[a.Idx[a.Ptr[i]]], d.defines[i] = -1, false
		}
	}
	if d == nil || d.unknowns == len(p.b) {
		return nil
	}
	return d
}

// schurOrder returns the number of the dual's unknowns that are in its semidefinite cones.
func (d *dualization) schurOrder() (order int) {
	a, first := d.primal.a.ByRows(), d.primal.firstSemidefinite()
	for i, defines := range d.defines {
		columns, _ := a.Row(i)
		if !defines && (i >= first || slices.ContainsFunc(columns, func(j int32) bool { return d.definedBy[j] >= 0 })) {
			order++
		}
	}
	return order
}

// apply returns the dual.
func (d *dualization) apply() *program {
	p, a := d.primal, d.primal.a.ByRows()
	out := &program{pool: p.pool, constant: -p.constant}
	d.unknown, d.row = make([]int32, len(p.b)), make([]int32, len(p.q))
	for i, defines := range d.defines {
		if !defines {
			d.unknown[i], out.q = int32(len(out.q)), append(out.q, p.b[i])
		}
	}
	for j, by := range d.definedBy {
		if by < 0 {
			d.row[j], out.b = int32(len(out.b)), append(out.b, -p.q[j])
		}
	}
	out.cones = []family{{p.cones[0].shape, len(out.b)}}
	entries := d.addCones(out)
	for i, defines := range d.defines {
		if defines {
			continue
		}
		columns, values := a.Row(i)
		for k, j := range columns {
			value := values[k]
			if by := d.definedBy[j]; by >= 0 {
				value /= a.Val[a.Ptr[by]]
				out.q[d.unknown[i]] -= p.b[by] * value
			}
			entries.Add(int(d.row[j]), int(d.unknown[i]), value)
		}
	}
	squares := d.addQuadratic(out, &entries)
	n := len(out.q)
	out.a = linop.FromRows(csr.Assemble(len(out.b), n, []csr.Triplets{entries}, 0, p.pool), p.pool)
	out.p = linop.FromSymmetric(csr.Assemble(n, n, []csr.Triplets{squares}, 0, p.pool), p.pool)
	d.dual, d.x, d.z, d.slack = out, make([]float64, len(p.q)), make([]float64, len(p.b)), make([]float64, len(out.b))
	return out
}

// addCones gives the dual a cone for each of the program's, and returns the entries of those on y.
func (d *dualization) addCones(out *program) (entries csr.Triplets) {
	p, a, i := d.primal, d.primal.a.ByRows(), d.primal.cones[0].count
	for _, f := range p.cones[1:] {
		out.cones = append(out.cones, f)
		for at := range f.rows() {
			row, y, constant := len(out.b), int(d.unknown[i]), 0.0
			switch within := at % f.size; {
			case d.defines[i]:
				j := a.Idx[a.Ptr[i]]
				d.row[j], constant = int32(row), -p.q[j]/a.Val[a.Ptr[i]]
				out.constant += p.b[i] * constant
			case f.kind == exponentialKind && within == 0: // y is in the dual cone if (y₀ − y₁, −y₀, y₂) is in the cone
				entries.Add(row, y, -1)
				entries.Add(row, y+1, 1)
			case f.kind == exponentialKind && within == 1:
				entries.Add(row, y-1, 1)
			case f.kind == powerKind && within < 2:
				entries.Add(row, y, -1/[2]float64{f.alpha, 1 - f.alpha}[within])
			default:
				entries.Add(row, y, -1)
			}
			out.b, i = append(out.b, constant), i+1
		}
	}
	return entries
}

// addQuadratic gives the dual the unknowns w, and returns its P.
func (d *dualization) addQuadratic(out *program, entries *csr.Triplets) csr.Triplets {
	quadratic, w := d.primal.p.ByRows(), make([]int32, len(d.row))
	for j := range w {
		if quadratic.Len(j) > 0 {
			w[j], out.q = int32(len(out.q)), append(out.q, 0)
		}
	}
	var squares csr.Triplets
	for j := range w {
		columns, values := quadratic.Row(j)
		for k, other := range columns {
			entries.Add(int(d.row[j]), int(w[other]), values[k])
			squares.Add(int(w[j]), int(w[other]), values[k])
		}
	}
	return squares
}

func (d *dualization) restore(y, multipliers []float64, tau float64) (_, _ []float64) {
	p, a := d.primal, d.primal.a.ByRows()
	d.dual.a.Mul(d.slack, y)
	for j, by := range d.definedBy {
		row := d.row[j]
		d.x[j] = -multipliers[row]
		if by >= 0 {
			d.x[j] = (tau*p.b[by] - multipliers[row]) / a.Val[a.Ptr[by]]
			d.z[by] = tau*d.dual.b[row] - d.slack[row]
		}
	}
	for i, defines := range d.defines {
		if !defines {
			d.z[i] = y[d.unknown[i]]
		}
	}
	return d.x, d.z
}
