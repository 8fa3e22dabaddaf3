package batch

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"sync/atomic"
	"testing"
	"time"

	"github.com/blockqp/blockqp/analysis"
	"github.com/blockqp/blockqp/internal/state/checkpoint"
	"github.com/blockqp/blockqp/internal/state/replicas"
	"github.com/blockqp/blockqp/solve"
)

func sampleShards(t testing.TB, p *solve.Problem, e analysis.Experiment, count int) (files []string) {
	dir := t.TempDir()
	for index := range count {
		files = append(files, filepath.Join(dir, fmt.Sprint(index)))
		must(Expect(t.Context(), p, solve.Options{Threads: 1 + index%3}, e, Shard{index, count}, Checkpoint{Path: files[index]}))(t)
	}
	return files
}

func TestShardsOfAnExpectationMergeToTheSameBits(t *testing.T) {
	p := program(1, 12)
	for _, c := range []struct{ iterations, replicas, shards int }{{3, 2, 3}, {3, 5, 2}, {3, 1001, 7}, {3, 4096, 3}, {400, 43, 4}, {50, 129, 1}} {
		e := analysis.Experiment{Iterations: c.iterations, Replicas: c.replicas}
		want := must(analysis.Expect(t.Context(), p, solve.Options{}, e))(t)
		got, warnings, err := MergeExpect(t.Context(), p, solve.Options{}, e, sampleShards(t, p, e, c.shards))
		if err != nil || len(warnings) > 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: got %+v, %q, %v; want %+v", c, got, warnings, err, want)
		}
	}
}

// A fuse is a context that ends once it has been asked a number of times, so at a fixed amount of work.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func newFuse(t *testing.T, polls int64) *fuse {
	f := &fuse{Context: t.Context()}
	f.left.Store(polls)
	return f
}

func TestExpectResumesToTheSameBits(t *testing.T) {
	p, o := program(1, 12), solve.Options{Threads: 1}
	counted := analysis.Experiment{Iterations: 100, Replicas: 203}
	target := must(analysis.Expect(t.Context(), p, o, counted))(t).MaxStdErr
	for _, e := range []analysis.Experiment{counted, {Iterations: 100, TargetError: target}} {
		want, file := must(analysis.Expect(t.Context(), p, o, e))(t), scratchCheckpoint(t)
		got, runs := &analysis.Expectation{Stopped: solve.Interrupted}, 0
		for ; got.Stopped == solve.Interrupted && runs < 100; runs++ {
			got = must(Expect(newFuse(t, int64(want.Replicas)*100/3), p, o, e, Shard{}, file))(t)
		}
		again := must(Expect(t.Context(), p, o, e, Shard{}, file))(t)
		if runs < 3 || !reflect.DeepEqual(got, want) || !reflect.DeepEqual(again, want) {
			t.Errorf("%+v: %d replicas in %d runs, and then %d; want the bits of %d", e, got.Replicas, runs, again.Replicas, want.Replicas)
		}
	}
}

func TestMergeExpectNamesEveryFault(t *testing.T) {
	p, o, e := program(1, 12), solve.Options{Threads: 1}, analysis.Experiment{Iterations: 100, Replicas: 400}
	files, foreign, stopped := sampleShards(t, p, e, 4), sampleShards(t, program(2, 12), e, 1), scratchCheckpoint(t)
	must(Expect(newFuse(t, 5000), p, o, e, Shard{1, 4}, stopped))(t)
	_, _, err := MergeExpect(t.Context(), p, o, e, []string{files[0], files[0], foreign[0], stopped.Path, files[3]})
	wantError(t, err, "shard 0/4 is repeated", "another run", foreign[0], "shard 1/4 in "+stopped.Path+" is not finished", "shard 2/4 is missing")

	_, err = Expect(t.Context(), p, o, e, Shard{2, 4}, stopped)
	wantError(t, err, "it is of shard 1/4")
	_, err = Solve(t.Context(), p, o, stopped)
	wantError(t, err, "another command")
	_, err = Expect(t.Context(), p, o, analysis.Experiment{Iterations: 1, TargetError: 1}, Shard{0, 2}, stopped)
	wantError(t, err, "cannot be sharded")
}

// FuzzResumeSample gives an experiment any body under a sound header and checksum.
func FuzzResumeSample(f *testing.F) {
	p, o, e := program(1, 2), solve.Options{Threads: 1}, analysis.Experiment{Iterations: 1, Replicas: 27}
	for _, path := range sampleShards(f, p, e, 2) {
		f.Add(must(checkpoint.Read(path, experimentIdentity(p, o, e)))(f))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		s, err := decodeSample(body, os.DevNull)
		if err != nil {
			return
		}
		assignment := &replicas.Assignment{Shards: 1, Interval: time.Hour, Restore: func(take func(replicas.Progress) error) error { return take(s.Progress) }}
		if mean, err := analysis.Expect(replicas.With(t.Context(), assignment), p, o, e); err == nil && mean.Replicas != e.Replicas {
			t.Errorf("the mean is of %d replicas", mean.Replicas)
		}
	})
}
