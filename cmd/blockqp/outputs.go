package main

import (
	"github.com/blockqp/blockqp/internal/files/outdir"
	"github.com/blockqp/blockqp/internal/sys/atomicfile"
)

// prepareFile checks that path, unless it is empty, can be written and is none of the inputs.
func prepareFile(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if err := outdir.Spare(path, inputs); err != nil {
		return err
	}
	return atomicfile.Probe(path)
}

// lockOutput keeps other runs out of the folder of --out, unless that is empty.
func lockOutput(dir string) (unlock func(), err error) {
	if dir == "" {
		return func() {}, nil
	}
	return atomicfile.LockFolder(dir)
}
