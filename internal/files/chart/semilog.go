package chart

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// maxRuns is how many runs of points a long curve is reduced to: about one for each pixel.
	maxRuns = 1000
	// maxMarked is the number of points up to which each gets a marker.
	maxMarked = 60
	// maxTicks bounds the labels on an axis.
	maxTicks = 10
	// legendRoom is the share of the height that is kept free for the legend.
	legendRoom = 0.15
)

// A Curve is a named line through the points (X[k], Y[k]), with X increasing.
type Curve struct {
	Name string
	X, Y []float64
}

// Semilog draws curves over a count, on a logarithmic vertical axis. It leaves out the values
// that such an axis cannot show: zeros, and those that are not finite.
func Semilog(title, xLabel, yLabel string, curves []Curve) (*plot.Plot, error) {
	p := New(title, xLabel, yLabel)
	for k, curve := range curves {
		points := thin(logarithms(curve))
		if len(points) == 0 {
			continue
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width = Colors[k%len(Colors)], 1.5
		line.Dashes = plotutil.Dashes(k / len(Colors))
		marks.Color, marks.Shape, marks.Radius = line.Color, draw.CircleGlyph{}, 2
		p.Add(line)
		if len(points) <= maxMarked {
			p.Add(marks)
		}
		p.Legend.Add(curve.Name, line)
	}
	if p.Y.Min > p.Y.Max { // nothing was drawn
		p.X.Max, p.Y.Min, p.Y.Max = 1, -1, 0
	}
	p.X.Min, p.X.Max = 0, max(1, p.X.Max)
	p.Y.Min, p.Y.Max = math.Floor(p.Y.Min), math.Floor(p.Y.Max+legendRoom*(p.Y.Max-p.Y.Min))+1
	p.X.Tick.Marker, p.Y.Tick.Marker = wholeTicks("%.0f"), wholeTicks("1e%.0f")
	return p, nil
}

func logarithms(curve Curve) (points plotter.XYs) {
	for k, y := range curve.Y {
		if y > 0 && !math.IsInf(y, 1) {
			points = append(points, plotter.XY{X: curve.X[k], Y: math.Log10(y)})
		}
	}
	return points
}

// thin keeps the lowest and the highest point of each run, so that spikes survive.
func thin(points plotter.XYs) (kept plotter.XYs) {
	if len(points) <= 2*maxRuns {
		return points
	}
	for run := range maxRuns {
		first, end := run*len(points)/maxRuns, (run+1)*len(points)/maxRuns
		low, high := first, first
		for k := first; k < end; k++ {
			if points[k].Y < points[low].Y {
				low = k
			} else if points[k].Y > points[high].Y {
				high = k
			}
		}
		kept = append(kept, points[min(low, high)], points[max(low, high)])
	}
	return kept
}

// wholeTicks labels whole numbers, in steps of 1, 2 or 5 times a power of ten.
func wholeTicks(format string) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		step := 1.0
		for k := 0; (high-low)/step > maxTicks; k++ {
			step *= [...]float64{2, 2.5, 2}[k%3]
		}
		for k := int(math.Ceil(low / step)); float64(k)*step <= high; k++ {
			ticks = append(ticks, plot.Tick{Value: float64(k) * step, Label: fmt.Sprintf(format, float64(k)*step)})
		}
		return ticks
	}
}
