package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/batch"
	"github.com/blockqp/blockqp/internal/schema/optionflags"
)

// registerCheckpoint adds --checkpoint and its interval.
func registerCheckpoint(command *cobra.Command, c *batch.Checkpoint) {
	command.Flags().StringVar(&c.Path, "checkpoint", "", "save the work in `FILE` at intervals and when stopped, and go on from there if it exists")
	registerInterval(command, &c.Interval)
}

func registerInterval(command *cobra.Command, interval *time.Duration) {
	command.Flags().Func("checkpoint-interval", "the `TIME` between two checkpoints (default 1m)", func(text string) (err error) {
		*interval, err = optionflags.ParseTime(text)
		if err == nil && *interval <= 0 {
			return errors.New("expected a time above zero")
		}
		return err
	})
}

// registerShard adds --shard, which splits the given things.
func registerShard(command *cobra.Command, shard *batch.Shard, things string) {
	usage := "do only part `I/N` of the " + things + ", with I from 0; \"slurm\" takes both from the job array"
	command.Flags().Func("shard", usage, func(text string) (err error) {
		*shard, err = batch.ParseShard(text)
		return err
	})
}
