package main

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/batch"
	"github.com/blockqp/blockqp/solve"
)

// barCells is the length of the bar, which leaves room for the figures in 80 columns.
const barCells = 24

// A batchBar shows how much of a batch is done, at the pace and in the manner of a progress.
type batchBar struct {
	*progress
	began                     time.Time
	total, done, kept, solved int
}

func newBatchBar(out io.Writer, total int, shared bool) *batchBar {
	return &batchBar{progress: newProgress(out, shared), began: time.Now(), total: total}
}

func (b *batchBar) advance(o batch.Outcome) {
	b.done++
	if o.Kept {
		b.kept++
	}
	if o.Status == solve.Solved {
		b.solved++
	}
	elapsed := time.Since(b.began)
	if elapsed < b.due {
		return
	}
	filled := barCells * b.done / b.total
	line := fmt.Sprintf("[%-*s] %d/%d, %d solved, %v", barCells, strings.Repeat("#", filled), b.done, b.total, b.solved, elapsed.Round(time.Second))
	if fresh := b.done - b.kept; fresh > 0 && b.done < b.total {
		left := elapsed / time.Duration(fresh) * time.Duration(b.total-b.done)
		line += fmt.Sprintf(", about %v left", left.Round(time.Second))
	}
	b.draw(line, elapsed)
}

// printTally prints how many problems ended in each way.
func printTally(command *cobra.Command, outcomes []batch.Outcome, dir string) {
	counts, kept, warned := map[solve.Status]int{}, 0, 0
	for _, o := range outcomes {
		counts[o.Status]++
		if o.Kept {
			kept++
		}
		if o.Warnings != "" {
			warned++
		}
	}
	printTo(command, "%-18s %d\n", "problems", len(outcomes))
	for _, status := range slices.Sorted(maps.Keys(counts)) {
		name := "error"
		if status != 0 {
			name = status.String()
		}
		printTo(command, "%-18s %d\n", name, counts[status])
	}
	if warned > 0 {
		printTo(command, "%-18s %d\n", "with warnings", warned)
	}
	if kept > 0 {
		printTo(command, "%-18s %d\n", "kept from before", kept)
	}
	printTo(command, "%-18s %s\n", "summary", filepath.Join(dir, "summary.csv"))
}
