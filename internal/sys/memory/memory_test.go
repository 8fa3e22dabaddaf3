package memory

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCgroupLimitIsTheTightestAncestor(t *testing.T) {
	file := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text)} }
	for want, root := range map[int64]fstest.MapFS{
		math.MaxInt64: {"proc/self/cgroup": file("0::/\n"), "sys/fs/cgroup/memory.max": file("max\n")},
		1000: {
			"proc/self/cgroup":                  file("0::/job/step\n"),
			"sys/fs/cgroup/job/memory.max":      file("1000\n"),
			"sys/fs/cgroup/job/step/memory.max": file("3000\n"),
		},
		2000: {
			"proc/self/cgroup":                           file("5:cpu:/a\n4:memory:/hidden/by/container\n"),
			"sys/fs/cgroup/memory/memory.limit_in_bytes": file("2000\n"),
		},
	} {
		if got := cgroupLimit(root); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{"4096": 4096, "512M": 512 << 20, "1.5GiB": 3 << 29, "2 gb": 2 << 30, "1e3": 1000, "": 0, "-1G": 0, "G": 0, "9E": 0} {
		if got, err := Parse(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d (%v), want %d", text, got, err, want)
		}
	}
}

func TestSlurmLimit(t *testing.T) {
	for _, c := range []struct {
		node, cpu, cpus string
		want            int64
	}{
		{"", "", "", math.MaxInt64}, {"0", "", "8", math.MaxInt64}, {"4096", "", "8", 4 << 30},
		{"", "512", "6", 3 << 30}, {"", "-1", "-1", math.MaxInt64}, {"much", "", "", math.MaxInt64},
	} {
		env := map[string]string{"SLURM_MEM_PER_NODE": c.node, "SLURM_MEM_PER_CPU": c.cpu, "SLURM_CPUS_ON_NODE": c.cpus}
		if got := slurmLimit(func(name string) string { return env[name] }); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
