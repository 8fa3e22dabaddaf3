package driver

// This file estimates the memory of a solve at the least cost that settles the question.

import (
	"context"

	"github.com/blockqp/blockqp/internal/engine"
)

// Footprint returns an estimate of the next solve's peak bytes. It makes no plan if the sizes alone
// show that they are at most little, or more than limit: a plan takes time and memory itself.
func (d *Driver) Footprint(ctx context.Context, little, limit int64) (int64, error) {
	const entryBytes = 8
	p := &d.Data.Problem
	order := p.N + p.M.Rows + p.F.Rows
	least := engine.Bytes(engine.Auto, p)
	most := engine.MostBytes(p) + int64(min(entryBytes*float64(order)*float64(order), float64(d.Settings.MemoryFor(order))))
	switch {
	case least > limit:
		return least, nil
	case most <= little:
		return most, nil
	}
	plan, err := d.Plan(ctx)
	return plan.Bytes, err
}
