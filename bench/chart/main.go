// Command chart draws the table that bench/compare --csv writes, as a bar of speed-up for each
// problem.
//
//	go run ./bench/chart TABLE.csv PICTURE.svg
package main

import (
	"fmt"
	"log"
	"os"

	"gonum.org/v1/plot/vg"

	"github.com/blockqp/blockqp/internal/files/chart"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Print("usage: chart TABLE.csv PICTURE.svg|png")
		os.Exit(2)
	}
	if err := convert(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func convert(table, picture string) error {
	if err := chart.CheckName(picture); err != nil {
		return fmt.Errorf("%s: %w", picture, err)
	}
	file, err := os.Open(table)
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := readRows(file)
	if err != nil {
		return fmt.Errorf("%s: %w", table, err)
	}
	const margins, perRow = 2.5 * vg.Centimeter, 0.75 * vg.Centimeter
	return chart.Save(picture, plotOf(rows), chart.Width, margins+perRow*vg.Length(len(rows)))
}
