package main

// The axis is logarithmic, and a bar starts at 1: to the right for a win, to the left for a loss.

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/blockqp/blockqp/internal/files/chart"
)

const (
	halfThickness = 0.33 // of a bar, in rows
	captionGap    = vg.Length(5)
	captionShare  = 0.36 // of the axis, kept free for the longest bar's caption
)

var paleBlue = color.RGBA{150, 195, 225, 255}

func plotOf(rows []row) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding = "blockqp against the fastest other solver", 6
	p.X.Label.Text = "speed-up, set-up included (logarithmic)"
	least, most := 1.0, 2.0
	var names []plot.Tick
	for i, r := range rows {
		least, most = min(least, r.speedUp()), max(most, r.speedUp())
		names = append(names, plot.Tick{Value: float64(-i), Label: r.problem})
	}
	least /= 1.15
	p.X.Min, p.X.Max = least, least*math.Pow(most/least, 1/(1-captionShare))
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, roundRatios(least, 2*most)
	p.Y.Min, p.Y.Max = 0.5-float64(len(rows)), 0.5
	p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.Width = plot.ConstantTicks(names), 0, 0
	p.Add(bars(rows))
	return p
}

// roundRatios returns ticks at 1, 2 and 5 times the powers of ten.
func roundRatios(least, most float64) (ticks plot.ConstantTicks) {
	for exponent := int(math.Floor(math.Log10(least))); math.Pow10(exponent) <= most; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			if v := digit * math.Pow10(exponent); least <= v && v <= most {
				ticks = append(ticks, plot.Tick{Value: v, Label: fmt.Sprintf("%.6g×", v)})
			}
		}
	}
	return ticks
}

type bars []row

// Plot implements plot.Plotter.
func (rows bars) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style := p.Y.Tick.Label
	style.XAlign, style.YAlign = text.XLeft, text.YCenter
	for i, r := range rows {
		centre, base, tip := float64(-i), x(1), x(r.speedUp())
		low, high := y(centre-halfThickness), y(centre+halfThickness)
		c.FillPolygon(r.color(), []vg.Point{{X: base, Y: low}, {X: tip, Y: low}, {X: tip, Y: high}, {X: base, Y: high}})
		c.FillText(style, vg.Point{X: max(base, tip) + captionGap, Y: y(centre)}, r.caption())
	}
	c.StrokeLine2(p.X.LineStyle, x(1), c.Min.Y, x(1), c.Max.Y)
}

// color is pale for a bar that is only a lower bound.
func (r row) color() color.Color {
	switch {
	case r.peer == "":
		return paleBlue
	case r.speedUp() < 1:
		return chart.Colors[1]
	}
	return chart.Colors[0]
}
