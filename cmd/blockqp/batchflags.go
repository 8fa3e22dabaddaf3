package main

import (
	"errors"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/batch"
)

// registerCheckpoint adds --checkpoint and its interval.
func registerCheckpoint(command *cobra.Command, c *batch.Checkpoint) {
	command.Flags().StringVar(&c.Path, "checkpoint", "", "save the work in `FILE` at intervals and when stopped, and go on from there if it exists")
	registerInterval(command, &c.Interval)
}

func registerInterval(command *cobra.Command, interval *time.Duration) {
	command.Flags().Func("checkpoint-interval", "the `TIME` between two checkpoints (default 1m)", func(text string) (err error) {
		*interval, err = parseTime(text)
		if err == nil && *interval <= 0 {
			return errors.New("expected a time above zero")
		}
		return err
	})
}

// parseTime takes a bare number for seconds.
func parseTime(text string) (time.Duration, error) {
	if _, bare := strconv.ParseFloat(text, 64); bare == nil {
		text += "s"
	}
	duration, err := time.ParseDuration(text)
	if err != nil {
		return 0, errors.New("expected a time such as 500ms, 10s or 1h30m")
	}
	return duration, nil
}

// registerShard adds --shard, which splits the given things.
func registerShard(command *cobra.Command, shard *batch.Shard, things string) {
	usage := "do only part `I/N` of the " + things + ", with I from 0; \"slurm\" takes both from the job array"
	command.Flags().Func("shard", usage, func(text string) (err error) {
		*shard, err = batch.ParseShard(text)
		return err
	})
}
