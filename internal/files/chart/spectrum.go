package chart

import (
	"image/color"
	"math"
	"math/cmplx"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// circlePoints makes a polygon look round.
	circlePoints = 180
	// spectrumRoom is the ratio of the axes' reach to the largest modulus. The legend goes in a corner.
	spectrumRoom = 1.3
)

// SquareWidth and SquareHeight are the size at which the axes of a Spectrum have equal scales.
const (
	SquareWidth  = 15 * vg.Centimeter
	SquareHeight = 15.4 * vg.Centimeter
)

// Eigenvalues are those of one matrix. If only their largest modulus is known, Values is nil.
type Eigenvalues struct {
	Name   string
	Values []complex128
	Radius float64
}

// Spectrum draws eigenvalues and the unit circle, and a dashed circle for a bare radius.
func Spectrum(title string, sets []Eigenvalues) (*plot.Plot, error) {
	p, reach := New(title, "real part", "imaginary part"), 1.0
	unit := circle(1, color.Gray{90})
	p.Add(unit)
	for k, set := range sets {
		var points plotter.XYs
		for _, value := range set.Values {
			points, reach = append(points, plotter.XY{X: real(value), Y: imag(value)}), max(reach, cmplx.Abs(value))
		}
		if points != nil {
			marks, err := plotter.NewScatter(points)
			if err != nil {
				return nil, err
			}
			marks.Color, marks.Radius = Colors[k%len(Colors)], 3.5
			marks.Shape = []draw.GlyphDrawer{draw.RingGlyph{}, draw.CrossGlyph{}}[k%2]
			p.Add(marks)
			p.Legend.Add(set.Name, marks)
		} else if set.Radius <= math.MaxFloat64 {
			rim := circle(set.Radius, Colors[k%len(Colors)])
			rim.Dashes, reach = []vg.Length{4, 3}, max(reach, set.Radius)
			p.Add(rim)
			p.Legend.Add(set.Name, rim)
		}
	}
	p.Legend.Add("unit circle", unit)
	reach *= spectrumRoom
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -reach, reach, -reach, reach
	return p, nil
}

func circle(radius float64, tint color.Color) *plotter.Line {
	line := &plotter.Line{LineStyle: draw.LineStyle{Color: tint, Width: 1}}
	for k := range circlePoints + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / circlePoints)
		line.XYs = append(line.XYs, plotter.XY{X: radius * cos, Y: radius * sin})
	}
	return line
}
