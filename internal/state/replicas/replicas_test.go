package replicas

import (
	"math"
	"testing"
)

func TestShardsShareOutWholeLeavesEvenly(t *testing.T) {
	for _, replicas := range []int{1, Leaf, Leaf + 1, 1001, math.MaxInt} {
		for _, shards := range []int{1, 2, 7, 300} {
			next := 0
			for shard := range shards {
				first, end := Span(replicas, shard, shards)
				if first != next || end < first || end%Leaf != 0 && end != replicas || end-first-Leaf > replicas/shards {
					t.Fatalf("shard %d of %d has [%d, %d) of %d", shard, shards, first, end, replicas)
				}
				next = end
			}
			if next != replicas {
				t.Errorf("%d shards end at %d of %d", shards, next, replicas)
			}
		}
	}
}

func TestWithoutAnAssignmentAllIsRunAndNothingKept(t *testing.T) {
	plain, given := From(t.Context()), &Assignment{Shard: 1, Shards: 2}
	if plain.Shard != 0 || plain.Shards != 1 || plain.Store != nil || plain.Restore(func(Progress) error { return ErrUnfit }) != nil {
		t.Errorf("got %+v", plain)
	}
	if From(With(t.Context(), given)) != given {
		t.Error("the assignment is lost")
	}
}
