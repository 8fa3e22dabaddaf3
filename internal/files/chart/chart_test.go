package chart

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"
)

func TestThinningKeepsSpikesInOrder(t *testing.T) {
	points := make(plotter.XYs, 50*maxRuns)
	for k := range points {
		points[k].X = float64(k)
	}
	points[777].Y, points[778].Y = 9, -9
	kept := thin(points)
	if up := slices.Index(kept, points[777]); len(kept) > 2*maxRuns || up < 0 || kept[up+1] != points[778] {
		t.Errorf("%d points are kept, with the spike at %d", len(kept), up)
	}
}

func TestTicksAreFewAndRound(t *testing.T) {
	for span, want := range map[[2]float64]string{{-3, 0}: "-3 -2 -1 0", {1, 14}: "2 4 6 8 10 12 14", {0, 230}: "0 50 100 150 200"} {
		var labels []string
		for _, tick := range wholeTicks("%.0f")(span[0], span[1]) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%v has the ticks %s", span, got)
		}
	}
}

func TestSemilogLeavesOutWhatItCannotShow(t *testing.T) {
	curve := Curve{"residual", []float64{1, 2, 3, 4, 5}, []float64{2, 0, 2e-4, math.NaN(), math.Inf(1)}}
	p, err := Semilog("title", "x", "y", []Curve{curve, {Name: "empty"}})
	if err != nil || p.X.Max != 3 || p.Y.Min != -4 || p.Y.Max != 1 {
		t.Fatalf("got the axes to %v and from %v to %v (%v)", p.X.Max, p.Y.Min, p.Y.Max, err)
	}
	if err := AddBand(p, 0, curve, []float64{1e9, 1, 1e-4, 1, 1}); err != nil || p.Y.Min != -4 || p.Y.Max != 1 {
		t.Errorf("a band has moved the axis to %v and %v (%v)", p.Y.Min, p.Y.Max, err)
	}
	path := filepath.Join(t.TempDir(), "plot.SVG")
	if err := Save(path, p, Width, Height); err != nil || CheckName(path) != nil || CheckName("plot.pdf") == nil {
		t.Fatalf("the names are misjudged (%v)", err)
	}
	if text, _ := os.ReadFile(path); !strings.Contains(string(text), ">residual<") || !strings.Contains(string(text), ">1e-4<") || strings.Contains(string(text), ">empty<") {
		t.Errorf("the picture has the wrong labels: %s", text)
	}
}

func TestSpectrumShowsTheLargestModulus(t *testing.T) {
	for modulus, set := range map[float64]Eigenvalues{1: {Radius: math.NaN()}, 2: {Radius: 2}, 5: {Values: []complex128{0.5, 3 - 4i}}} {
		p, err := Spectrum("title", []Eigenvalues{set})
		if want := modulus * spectrumRoom; err != nil || p.X.Max != want || p.Y.Min != -want {
			t.Errorf("%v reaches %v (%v)", set, p.X.Max, err)
		}
	}
}
