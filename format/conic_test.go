package format

import (
	"math"
	"testing"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

const cbfStart = "# a comment;VER;3;;OBJSENSE;MIN;;"

// lastTwoFixed minimizes the first of three variables in a cone, whose others are 2 and −3.
func lastTwoFixed(cone string) string {
	return cbfStart + "POWCONES;1 2;2;1;3;POW*CONES;1 2;2;2;6;VAR;3 1;" + cone + " 3;CON;2 1;L= 2;OBJACOORD;1;0 1;ACOORD;2;0 1 1;1 2 1;BCOORD;2;0 -2;1 3"
}

// cbfOptima gives problems with their objectives in closed form.
var cbfOptima = map[string]float64{
	lastTwoFixed("Q"):       math.Sqrt(13),
	lastTwoFixed("QR"):      9.0 / 4,
	lastTwoFixed("EXP"):     2 * math.Exp(-1.5),
	lastTwoFixed("EXP*"):    3 * math.Exp(-2.0/3-1),
	lastTwoFixed("@0:POW"):  81.0 / 8,
	lastTwoFixed("@0:POW*"): 0.25 * 81 / math.Pow(2/0.75, 3),
	// The least eigenvalue of [2 1; 1 2], over matrices of trace 1, with a scalar variable before them.
	cbfStart + "PSDVAR;1;2;VAR;1 1;L+ 1;CON;1 1;L= 1;OBJFCOORD;3;0 0 0 2;0 1 0 1;0 1 1 2;OBJACOORD;1;0 5;FCOORD;2;0 0 0 0 1;0 0 1 1 1;BCOORD;1;0 -1": 1,
	// The greatest t ≥ 0, plus 7, for which [2 1; 1 2] − tI is semidefinite.
	"VER;1;OBJSENSE;MAX;VAR;1 1;F 1;PSDCON;1;2;CON;2 2;L- 1;F 1;OBJACOORD;1;0 1;OBJBCOORD;7;ACOORD;1;0 0 -1;" +
		"HCOORD;2;0 0 0 0 -1;0 0 1 1 -1;DCOORD;3;0 0 0 2;0 0 1 1;0 1 1 2": 8,
}

func TestCBFConesHaveTheirOptima(t *testing.T) {
	for text, want := range cbfOptima {
		p := mustRead(t, "", lines(text))
		checkOptimum(t, p, want)
		checkOptimum(t, rewriteAs(t, "p.cbf", p), want)
	}
}

func TestConesOnVariablesAreWrittenAsRows(t *testing.T) {
	p := &solve.Problem{G: []float64{0, 1, 0, 1, 0}, LB: []float64{1, -inf, 2, -inf, 3}, Terms: []solve.Term{{Func: prox.Cone{}, Offset: 1, Size: 2, Count: 2}}}
	for _, name := range []string{"p.cbf", "p.lp", "p.mps"} {
		checkOptimum(t, rewriteAs(t, name, p), 5)
	}
}

func TestSDPAHasItsOptimum(t *testing.T) {
	// The least x + y for [x 1; 1 y] semidefinite and x ≥ 2.
	p := mustRead(t, "", lines("2;2;2 -1;1 1;0 1 1 2 -1;0 2 1 1 2;1 1 1 1 1;1 2 1 1 1;2 1 2 2 1"))
	checkOptimum(t, p, 2.5, 2, 0.5)
	checkOptimum(t, rewriteAs(t, "p.cbf", p), 2.5, 2, 0.5)
}
