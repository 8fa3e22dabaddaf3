package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/kernels"
)

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, and the kernels, cores and memory in use",
		Long: `Print the version, and the kernels, cores and memory in use.

The kernels are the widest that the processor has. Set BLOCKQP_SIMD to generic, avx2
or avx512 to choose others.`,
		Args: operands(0, 0),
		Run: func(command *cobra.Command, _ []string) {
			printTo(command, "blockqp  %s\n", version())
			printTo(command, "go       %s %s/%s\n", runtime.Version(), runtime.GOOS, runtime.GOARCH)
			printTo(command, "kernels  %s\n", kernels.Active())
			printTo(command, "threads  %d\n", runtime.GOMAXPROCS(0))
			printTo(command, "memory   %s\n", memory.Format(float64(memory.Available())))
		},
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
