package driver

// This file takes a solve back to the engine that was running when its snapshot was taken.

import (
	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// restore takes up the snapshot to resume from, if there is one.
func (d *Driver) restore(r *run.Run) error {
	start, err := r.Restore()
	if start != nil {
		d.Start = start
	}
	return err
}

// pastCoordinates reports whether the solve resumes after coordinate descent has had its try.
func pastCoordinates(r *run.Run) bool {
	return r.Resumed() != run.Auto && r.Resumed() != run.Coordinate
}

// chooseOrResume is choose, except that a solve which had come to interior goes straight there.
func (d *Driver) chooseOrResume(r *run.Run, p *form.Problem) (route, error) {
	chosen, err := d.choose(r, p, d.Start != nil)
	if err != nil || r.Resumed() != run.Interior || chosen.method == run.Interior || len(p.Theta.Groups) > 0 {
		return chosen, err
	}
	system, err := d.price(r, 0)
	if system != nil {
		chosen = route{method: run.Interior, inner: run.Cholesky, reason: "the solve resumes there", system: system}
	}
	return chosen, err
}

// LastSnapshot returns that of the last solve, which had a keeper, or nil if it took no step.
func (d *Driver) LastSnapshot() []byte { return d.run.LastSnapshot() }
