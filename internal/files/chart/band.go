package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// bandOpacity lets the grid and the curves show through a band.
const bandOpacity = 50

// AddBand shades a band around the index-th curve of a plot that Semilog made. It reaches width[k]
// above the curve, and as far below on the logarithmic axis.
func AddBand(p *plot.Plot, index int, curve Curve, width []float64) error {
	var above, below plotter.XYs
	height := func(y float64) float64 { return min(max(math.Log10(y), p.Y.Min), p.Y.Max) }
	for k := 0; k < len(curve.Y); k += 1 + len(curve.Y)/maxRuns {
		if top := curve.Y[k] + width[k]; curve.Y[k] > 0 && top > 0 && !math.IsInf(top, 1) {
			above = append(above, plotter.XY{X: curve.X[k], Y: height(top)})
			below = append(below, plotter.XY{X: curve.X[k], Y: height(curve.Y[k] * (curve.Y[k] / top))})
		}
	}
	if len(above) == 0 {
		return nil
	}
	slices.Reverse(below)
	band, err := plotter.NewPolygon(append(above, below...))
	if err != nil {
		return err
	}
	tint := Colors[index%len(Colors)]
	band.Color, band.LineStyle.Width = color.NRGBA{tint.R, tint.G, tint.B, bandOpacity}, 0
	band.LineStyle.Color = color.Transparent
	p.Add(band)
	return nil
}
