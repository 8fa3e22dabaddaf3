package prox

// A Piece is a convex piecewise linear-quadratic function of one variable,
//
//	θ(x) = ½·Quadratic·x² + max { s·(x − Kink) − ½·Smoothing·s² : Left ≤ s ≤ Right }.
//
// Its second part has the slope Left far to the left of Kink and the slope Right far to the
// right. They meet in a corner if Smoothing is zero, and in a parabola of curvature 1/Smoothing
// otherwise. All fields are finite, Left ≤ Right, and Quadratic and Smoothing are not negative.
// The zero Piece is the zero function.
type Piece struct {
	Quadratic   float64
	Kink        float64
	Left, Right float64
	Smoothing   float64
}

// Value returns θ(x).
func (p *Piece) Value(x float64) float64 {
	offset, slope := x-p.Kink, p.Left
	if p.Smoothing > 0 {
		slope = min(max(offset/p.Smoothing, p.Left), p.Right)
	} else if offset > 0 {
		slope = p.Right
	}
	return 0.5*p.Quadratic*x*x + slope*(offset-0.5*p.Smoothing*slope)
}

// Prox returns the minimizer of θ(x) + (x − v)²/(2·step). In a corner it returns Kink exactly.
func (p *Piece) Prox(v, step float64) float64 {
	if p.Quadratic != 0 {
		shrink := 1 / (1 + step*p.Quadratic)
		v, step = v*shrink, step*shrink
	}
	offset, width := v-p.Kink, step+p.Smoothing
	switch {
	case offset > width*p.Right:
		return v - step*p.Right
	case offset < width*p.Left:
		return v - step*p.Left
	case p.Smoothing == 0:
		return p.Kink + offset*0 // a NaN stays one
	}
	return p.Kink + offset*p.Smoothing/width
}
