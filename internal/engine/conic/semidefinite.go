package conic

// This file fits the semidefinite cones of package psd into the iteration.

import (
	"github.com/blockqp/blockqp/internal/engine/conic/psd"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// pooledOrder is the order from which one cone's products are long enough to share among cores.
const pooledOrder = 128

// semidefinite is not an explicitCone, so it needs the Schur system.
type semidefinite struct{ *psd.Cones }

// newSemidefinite also reports whether the cones use the pool.
func newSemidefinite(f family, pool *par.Pool) (k cone, usesPool bool) {
	order := dense.PackedOrder(f.size)
	if order < pooledOrder {
		pool = nil
	}
	return semidefinite{psd.New(order, f.count, pool)}, order >= pooledOrder
}

func (k semidefinite) degree() int               { return k.Degree() }
func (k semidefinite) centre(v []float64)        { k.Centre(v) }
func (k semidefinite) scale(s, z []float64) bool { return k.Scale(s, z) }

func (k semidefinite) correct(c, _, _, ds, dz []float64, target float64) {
	k.Correct(c, ds, dz, target)
}

func (k semidefinite) maxSteps(s, z, ds, dz []float64, limit float64) (primal, dual float64) {
	return k.MaxStep(s, ds, limit), k.MaxStep(z, dz, limit)
}
