package memory

import (
	"math"
	"strconv"
)

// slurmLimit returns the memory that Slurm has given the job on this node, or math.MaxInt64. A site
// without cgroups enforces it by killing the job. The variables count MiB, and 0 is the whole node.
func slurmLimit(getenv func(string) string) int64 {
	number := func(name string) int64 {
		value, err := strconv.ParseInt(getenv(name), 10, 32)
		if err != nil {
			return 0
		}
		return max(value, 0)
	}
	mebibytes := number("SLURM_MEM_PER_NODE")
	if mebibytes == 0 {
		mebibytes = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
	}
	if mebibytes == 0 || mebibytes > math.MaxInt64>>20 {
		return math.MaxInt64
	}
	return mebibytes << 20
}
