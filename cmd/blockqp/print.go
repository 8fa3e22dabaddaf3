package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"
)

// printTo writes to the command's standard output. run reports a failure.
func printTo(command *cobra.Command, format string, args ...any) {
	fmt.Fprintf(command.OutOrStdout(), format, args...)
}

func printJSON[T any](command *cobra.Command, value T) error {
	encoder := json.NewEncoder(command.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func warn(command *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		command.PrintErrln("warning:", warning)
	}
}
