package format

import (
	"math"
	"testing"
)

func TestQuadraticConstraintsHaveTheirOptima(t *testing.T) {
	const free = ";bounds;x free;y free"
	for text, want := range map[string][]float64{ // the objective, and then the first variables
		"max 3 x + 4 y;st;[ x^2 + y^2 ] <= 4" + free:                             {10, 1.2, 1.6},
		"max 3 x + 4 y;st;[ - 1e6 x^2 - 1e6 y^2 ] >= -4e6" + free:                {10, 1.2, 1.6},
		"max x + y;st;[ x^2 + x*y + y^2 ] <= 3" + free:                           {2, 1, 1},
		"max x + y;st;[ x^2 + 2 x*y + y^2 ] <= 9" + free:                         {3},
		"max x + 0 y;st;[ x^2 + y^2 ] - 2 x - 4 y <= 4" + free:                   {4, 4, 2},
		"min y - 2 x;st;y - [ x^2 ] >= 0" + free:                                 {-1, 1, 1},
		"min t;st;[ x^2 + y^2 - 4 t^2 ] <= 0;x = 3;y = 4" + free:                 {2.5},
		"min t;st;[ x^2 + y^2 - t^2 ] <= -16;x + y = 6;x - y = 6" + free:         {math.Sqrt(52)},
		"max t;st;[ x^2 - t^2 ] <= 0;x = 3;-2 t >= 0;bounds;t free":              {-3},
		"min s + 2 t;st;[ x^2 - s*t ] <= 0;x = 2":                                {4 * math.Sqrt2, 2 * math.Sqrt2, math.Sqrt2},
		"min s + t;st;[ s*t ] >= 4":                                              {4, 2, 2},
		"min s - t;st;[ s*t ] <= -4;bounds;-inf <= t <= 0":                       {4, 2, -2},
		"max x + y;st;[ x^2 ] <= 1;[ y^2 ] <= 4;x + [ 0 y^2 ] <= 0.5" + free:     {2.5, 0.5, 2},
		"min [ 2 x^2 ] / 2 - 6 x;st;[ x^2 ] <= 4;[ x^2 - 2 x*x ] >= -inf" + free: {-8, 2},
	} {
		t.Run(text, func(t *testing.T) {
			p := mustRead(t, "", lines(text+";end"))
			checkOptimum(t, p, want[0], want[1:]...)
			checkOptimum(t, rewriteAs(t, "p.lp", p), want[0], want[1:]...)
			checkOptimum(t, rewriteAs(t, "p.mps", p), want[0], want[1:]...)
		})
	}
}

func TestConstraintThatIsNotConvexIsNamed(t *testing.T) {
	faults := map[string]string{}
	for row, want := range map[string]string{
		"[ x^2 ] = 1":                            "it is an equality",
		"1 <= [ x^2 ] <= 2":                      "it has two sides",
		"[ x^2 + y^2 ] >= 1;bounds;x free":       `it can be a cone only if "x"`,
		"[ x^2 + y^2 ] >= 1":                     `it curves the wrong way in a direction that involves "y"`,
		"[ x^2 - y^2 ] <= 1":                     "it curves",
		"x + [ x^2 - y^2 ] <= 0":                 "it curves",
		"[ x^2 + 2.01 x*y + y^2 ] <= 1":          "it curves",
		"[ x^2 + x*y ] <= 0":                     "it curves",
		"[ x^2 - y^2 ] <= 0;bounds;y >= -1":      `it can be a cone only if "y" has one sign`,
		"[ x^2 - y*z ] <= 0;bounds;z free":       `it can be a cone only if "z" has one sign`,
		"[ x^2 + y*z ] <= 0":                     `the product of "y" and "z" has the wrong sign`,
		"[ x^2 - y^2 - 2 y*z - z^2 ] <= 0":       "it curves",
		"[ 1e-12 x^2 + 3 x*y + 1e12 y^2 ] <= 1 ": "it curves",
	} {
		faults["min x;st;;risk: "+row+";end"] = `line 4: the quadratic constraint "risk" is not convex: ` + want
	}
	checkFaults(t, "p.lp", faults)
}
