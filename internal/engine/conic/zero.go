package conic

// zero is the cone of the equalities: s = 0, z is free, and H = 0.
type zero struct{ h hessian }

func newZero(rows int) *zero { return &zero{newHessian(1, rows)} }

func (k *zero) hessian() *hessian                          { return &k.h }
func (k *zero) degree() int                                { return 0 }
func (k *zero) centre(v []float64)                         { clear(v) }
func (k *zero) scale(_, _ []float64) bool                  { return true }
func (k *zero) correct(c, _, _, _, _ []float64, _ float64) { clear(c) }

func (k *zero) maxSteps(_, _, _, _ []float64, limit float64) (primal, dual float64) {
	return limit, limit
}
