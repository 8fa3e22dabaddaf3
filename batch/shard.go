package batch

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/blockqp/blockqp/solve"
)

// maxShards is above the largest job array that Slurm can be set up for.
const maxShards = 1 << 22

// A Shard is part Index of Count, counted from 0. The zero value is the whole.
type Shard struct {
	Index, Count int
}

// ParseShard reads "I/N", or "slurm" for the place of this task in its Slurm job array. The array's
// indices may start anywhere and have a step, but no gaps.
func ParseShard(text string) (Shard, error) {
	if text == "slurm" {
		return slurmShard()
	}
	before, after, _ := strings.Cut(text, "/")
	index, badIndex := strconv.Atoi(before)
	count, badCount := strconv.Atoi(after)
	if s := (Shard{index, count}); badIndex == nil && badCount == nil && s.valid() {
		return s, nil
	}
	return Shard{}, fmt.Errorf(`expected "slurm", or I/N with I from 0 to N-1 and N at most %d`, maxShards)
}

func slurmShard() (Shard, error) {
	var id, first, last, count int
	for k, value := range []*int{&id, &first, &last, &count} {
		name := "SLURM_ARRAY_TASK_" + []string{"ID", "MIN", "MAX", "COUNT"}[k]
		var err error
		*value, err = strconv.Atoi(os.Getenv(name))
		if err != nil {
			return Shard{}, fmt.Errorf("%s holds no number: this is not a task of a job array (sbatch --array)", name)
		}
	}
	step := max(1, (last-first)/max(1, count-1))
	s := Shard{(id - first) / step, count}
	if !s.valid() || first+step*(count-1) != last || first+step*s.Index != id {
		return Shard{}, errors.New("the indices of the job array are not evenly spaced: give I/N instead")
	}
	return s, nil
}

func (s Shard) valid() bool { return 0 <= s.Index && s.Index < s.Count && s.Count <= maxShards }

// String returns the form "I/N".
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, max(1, s.Count)) }

// checked spells out the zero value.
func (s Shard) checked() (Shard, error) {
	if s == (Shard{}) {
		s.Count = 1
	}
	if !s.valid() {
		return s, &solve.InputError{Field: "Shard", Reason: fmt.Sprintf("there is no shard %d of %d", s.Index, s.Count)}
	}
	return s, nil
}

// A piece is what a merge knows of one of the shards that it was given.
type piece struct {
	place   string
	shard   Shard
	run     string // the same for all shards of one run
	fault   error  // it cannot be read, or is not finished
	kernels []string
}

// arrange returns the positions of the pieces in the order of their shards. Its error names every
// piece that is unfit, of another run or repeated, and every shard that is missing.
func arrange(pieces []piece) (order []int, warnings []string, err error) {
	var faults, kernels []string
	model, found := commonest(pieces), map[int]int{}
	for k, p := range pieces {
		other, repeated := found[p.shard.Index]
		switch {
		case p.shard.valid() && (p.run != model.run || p.shard.Count != model.shard.Count):
			faults = append(faults, p.place+" is from another run")
			continue
		case p.shard.valid() && repeated:
			faults = append(faults, fmt.Sprintf("shard %v is repeated, in %s and %s", p.shard, pieces[other].place, p.place))
		case p.shard.valid():
			found[p.shard.Index] = k
		}
		if p.fault != nil {
			faults = append(faults, p.fault.Error())
		}
		kernels = append(kernels, p.kernels...)
	}
	if missing := missingShards(found, model.shard.Count); missing != "" {
		faults = append(faults, missing)
	}
	if len(pieces) == 0 {
		faults = append(faults, "there are no shards")
	}
	if len(faults) > 0 {
		return nil, nil, errors.New("cannot merge: " + strings.Join(faults, "; "))
	}
	for index := range model.shard.Count {
		order = append(order, found[index])
	}
	kernels = distinct(kernels)
	if len(kernels) > 1 {
		warnings = append(warnings, "the shards mix the kernel sets "+strings.Join(kernels, " and ")+
			", so the last digits may differ from those of a run in one process; set BLOCKQP_SIMD to prevent that")
	}
	return order, warnings, nil
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// commonest returns a piece of the run that most belong to, so that the others get the blame.
func commonest(pieces []piece) (model piece) {
	type key struct {
		run   string
		count int
	}
	votes, most := map[key]int{}, 0
	for _, p := range pieces {
		if k := (key{p.run, p.shard.Count}); p.shard.valid() {
			votes[k]++
			if votes[k] > most {
				model, most = p, votes[k]
			}
		}
	}
	return model
}

// missingShards names the indices below count that were not found, in ranges.
func missingShards(found map[int]int, count int) string {
	var ranges []string
	absent := func(index int) bool {
		_, present := found[index]
		return !present && 0 <= index && index < count
	}
	for index := range count {
		switch {
		case absent(index) && !absent(index-1):
			ranges = append(ranges, strconv.Itoa(index))
		case absent(index) && !absent(index+1):
			ranges[len(ranges)-1] += "-" + strconv.Itoa(index)
		}
	}
	switch count - len(found) {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf("shard %s/%d is missing", ranges[0], count)
	}
	return fmt.Sprintf("shards %s of %d are missing", strings.Join(ranges, ", "), count)
}
