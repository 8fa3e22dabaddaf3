package session

// This file turns data into options, by setting the command's flags.

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/blockqp/blockqp/internal/schema/optionflags"
	"github.com/blockqp/blockqp/solve"
)

// settings are the options of a call.
type settings struct {
	solve.Options
	triangle, progress bool
}

// decodeSettings takes the solver's flags and any that are already in flags. The start may still be
// part of d. The lines of "verbose" go to log.
func decodeSettings(d Data, flags *pflag.FlagSet, log io.Writer) (s settings, err error) {
	var set optionflags.Set
	set.Register(flags)
	flags.BoolVar(&s.triangle, "triangle", false, "")
	flags.BoolVar(&s.progress, "progress", false, "")
	flags.BoolVar(&set.Trace, "trace", false, "")
	atUnitSize := flags.Bool("at-unit-size", false, "")
	if err := setFlags(flags, d); err != nil {
		return s, err
	}
	if flags.Changed("at-unit-size") {
		set.Tolerance.AtUnitSize = *atUnitSize
	}
	if err := set.Check(flags); err != nil {
		flag, reason, _ := strings.Cut(err.Error(), " ")
		return s, fmt.Errorf("%s: %s", keyOf(flag), reason)
	}
	if s.Options, err = set.Load(log); err != nil {
		return s, fmt.Errorf("start, partition or prox: %w", err)
	}
	return s, d.each(s.place)
}

func (s *settings) place(a Array) (err error) {
	switch a.Name {
	case "prox":
		s.Sweep.ProximalMatrix, err = a.matrix()
	case "partition":
		var labels []float64
		if labels, err = a.vector(); err == nil {
			s.Sweep.Partition, err = optionflags.Labels(labels)
		}
	default:
		var taken bool
		if taken, err = placeStart(&s.Start, a); !taken {
			err = errors.New("is not an option that takes an array")
		}
	}
	return err
}

func newFlags() *pflag.FlagSet { return pflag.NewFlagSet("", pflag.ContinueOnError) }

// keyOf turns "--eps-abs" into "eps_abs".
func keyOf(flag string) string { return strings.ReplaceAll(strings.TrimPrefix(flag, "--"), "-", "_") }

func setFlags(flags *pflag.FlagSet, d Data) error {
	members, err := d.members()
	if err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		name, text := strings.ReplaceAll(key, "_", "-"), flagText(members[key])
		flag := flags.Lookup(name)
		if flag == nil {
			var keys []string
			flags.VisitAll(func(f *pflag.Flag) { keys = append(keys, keyOf(f.Name)) })
			return fmt.Errorf("%s: is neither part of a problem nor one of the options %s", key, strings.Join(keys, ", "))
		}
		if err := flag.Value.Set(text); err != nil {
			return fmt.Errorf("%s: cannot be %.40s: %s", key, members[key], plainReason(err, flag))
		}
		flag.Changed = true
	}
	return nil
}

// flagText writes a JSON value as on a command line: a string without quotes, a list with commas.
func flagText(value json.RawMessage) string {
	var text string
	if value[0] == '"' && json.Unmarshal(value, &text) == nil {
		return text
	}
	if value[0] == '[' {
		return string(value[1 : len(value)-1])
	}
	return string(value)
}

// plainReason says what a flag expects, in place of a complaint that names a function of strconv.
func plainReason(err error, flag *pflag.Flag) string {
	if !strings.HasPrefix(err.Error(), "strconv.") {
		return err.Error()
	}
	switch flag.Value.Type() {
	case "bool":
		return "expected true or false"
	case "int", "uint64":
		return "expected a whole number in its range"
	}
	return "expected a number"
}
