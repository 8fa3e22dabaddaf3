// Package memory says how much memory the process may use, and reads and prints amounts of it.
package memory

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
)

// assumed stands in for the memory of a system that does not tell.
const assumed = 16 << 30

// Available returns the bytes of the machine's physical memory, or what the process's cgroup,
// resource limits or Slurm job allow if that is less. It ignores what is in use, so that choices made from
// it are repeatable. Only the first call asks the system.
func Available() int64 { return available() }

var available = sync.OnceValue(func() int64 {
	return min(cmp.Or(systemLimit(), assumed), slurmLimit(os.Getenv), math.MaxInt)
})

// alwaysFits is an amount that is not worth asking the system about.
const alwaysFits = 16 << 20

// Check returns an error that gives both figures if bytes exceeds Available. Its text completes
// a sentence such as "the matrix ...".
func Check(bytes float64) error {
	if bytes <= alwaysFits || bytes <= float64(Available()) {
		return nil
	}
	return fmt.Errorf("needs about %s of memory, and the limit here is %s", Format(bytes), Format(float64(Available())))
}

const prefixes = "KMGTPE"

// Format prints an amount in binary units, as in "1.5 GiB".
func Format(bytes float64) string {
	if bytes < 1024 {
		return fmt.Sprintf("%.0f B", bytes)
	}
	unit := 0
	for bytes /= 1024; bytes >= 1024 && unit < len(prefixes)-1; bytes /= 1024 {
		unit++
	}
	return fmt.Sprintf("%.1f %ciB", bytes, prefixes[unit])
}

// Parse reads an amount such as "512M", "1.5GiB" or "4096". Units are powers of 1024, as in Slurm.
func Parse(text string) (int64, error) {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "IB"), "B")
	scale := 1.0
	if last := len(number) - 1; last > 0 {
		if unit := strings.IndexByte(prefixes, number[last]); unit >= 0 {
			number, scale = number[:last], math.Pow(1024, float64(unit+1))
		}
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if bytes := value * scale; err == nil && bytes >= 1 && bytes < math.MaxInt64 {
		return int64(bytes), nil
	}
	return 0, fmt.Errorf("%q is not an amount of memory such as 512M or 8G", text)
}
