package analysis

// This file hands the tree of replicas to an assignment and takes it back, for checkpoints and shards.

import (
	"time"

	"github.com/blockqp/blockqp/internal/state/replicas"
)

// take adds replicas that were sampled earlier.
func (sa *sampler) take(saved replicas.Progress) error {
	for _, subtree := range saved.Subtrees {
		if !sa.comesNext(subtree) {
			return replicas.ErrUnfit
		}
		sa.sum.first, sa.sum.count = subtree.First, subtree.Count
		copy(sa.sum.values, subtree.Values)
		sa.tree.push(sa.sum)
		sa.joined += subtree.Count
	}
	sa.nextLook = max(sa.nextLook, saved.NextLook)
	return nil
}

// comesNext reports whether s is a whole subtree, or the short last leaf, that starts where the tree ends.
func (sa *sampler) comesNext(s replicas.Subtree) bool {
	if s.First != sa.joined || s.Count < 1 || s.Count > sa.end-s.First || len(s.Values) != len(sa.sum.values) {
		return false
	}
	if s.Count < leafReplicas {
		return s.First+s.Count == sa.end
	}
	return s.Count&(s.Count-1) == 0 && s.First%s.Count == 0
}

func (sa *sampler) storeIfDue() {
	if sa.assignment.Store != nil && !time.Now().Before(sa.nextStore) {
		sa.store()
	}
}

// store gives the tree to the assignment, unless that has failed before. It sets storeFault.
func (sa *sampler) store() {
	if sa.assignment.Store != nil && sa.storeFault == nil {
		progress := replicas.Progress{NextLook: sa.nextLook}
		for _, m := range sa.tree.subtrees[:sa.tree.used] {
			progress.Subtrees = append(progress.Subtrees, replicas.Subtree{First: m.first, Count: m.count, Values: m.values})
		}
		sa.storeFault = sa.assignment.Store(progress)
		sa.nextStore = time.Now().Add(sa.assignment.Interval)
	}
}
