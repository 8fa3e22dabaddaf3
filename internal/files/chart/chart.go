// Package chart draws the command's pictures with gonum/plot, which the library must not import.
package chart

import (
	"errors"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/blockqp/blockqp/internal/sys/atomicfile"
)

// Width and Height are the usual size of a picture.
const (
	Width  = 20 * vg.Centimeter
	Height = 12 * vg.Centimeter
	margin = 3 * vg.Millimeter
)

// Colors is from the palette of Okabe and Ito, which colour-blind readers can tell apart.
var Colors = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}}

// CheckName returns an error unless Save knows the file's format.
func CheckName(path string) error {
	if kind := formatOf(path); kind != "svg" && kind != "png" {
		return errors.New("the name must end in .svg or .png")
	}
	return nil
}

func formatOf(path string) string {
	return strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
}

// New returns an empty plot with labels and a light grid.
func New(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	p.Title.Padding, p.Legend.Top = 6, true
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

// Save replaces the file atomically, in the format that its name gives.
func Save(path string, p *plot.Plot, width, height vg.Length) error {
	return SaveRow(path, width, height, p)
}

// SaveRow is Save for plots side by side.
func SaveRow(path string, width, height vg.Length, plots ...*plot.Plot) error {
	picture, err := draw.NewFormattedCanvas(width, height, formatOf(path))
	if err != nil {
		return err
	}
	canvas := draw.New(picture)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	tiles := draw.Tiles{Rows: 1, Cols: len(plots)}
	for k, p := range plots {
		p.Draw(draw.Crop(tiles.At(canvas, k, 0), margin, -margin, margin, -margin))
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := picture.WriteTo(w)
		return err
	})
}
