package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

const heading = "problem,blockqp_seconds,peer,peer_seconds"

// A row compares two times, each zero if it is missing. If no peer finished, peer is empty and
// theirs is the time limit.
type row struct {
	problem, peer string
	ours, theirs  float64
}

// speedUp is 1, which draws no bar, if a time is missing.
func (r row) speedUp() float64 {
	if r.ours == 0 || r.theirs == 0 {
		return 1
	}
	return r.theirs / r.ours
}

func (r row) caption() string {
	ours, theirs := brief(r.ours)+" s", brief(r.theirs)+" s"
	switch {
	case r.ours == 0:
		return "blockqp did not finish"
	case r.theirs == 0:
		return ours + "; no peer finished"
	case r.peer == "":
		return fmt.Sprintf("over %s×  (%s; no peer in %s)", brief(r.speedUp()), ours, theirs)
	}
	return fmt.Sprintf("%s×  (%s; %s %s)", brief(r.speedUp()), ours, r.peer, theirs)
}

// brief keeps two digits, or all of those before the point.
func brief(v float64) string {
	if v >= 10 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%#.2g", v)
}

func readRows(r io.Reader) ([]row, error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) < 2 || len(records[0]) != 4 || strings.TrimPrefix(strings.Join(records[0], ","), "\ufeff") != heading {
		return nil, fmt.Errorf("want the heading %s and one or more rows", heading)
	}
	var rows []row
	for _, fields := range records[1:] {
		next := row{problem: fields[0], peer: fields[2]}
		next.ours, err = seconds(fields[1])
		if err == nil {
			next.theirs, err = seconds(fields[3])
		}
		if err != nil {
			return nil, fmt.Errorf("the row of %s: %w", next.problem, err)
		}
		rows = append(rows, next)
	}
	return rows, nil
}

func seconds(field string) (float64, error) {
	if field == "" {
		return 0, nil
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
	if err != nil || !(v > 0) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a positive number of seconds", field)
	}
	return v, nil
}
