//go:build !linux

package par

import "time"

func threadTime() (running time.Duration, known bool) { return 0, false }

func yield() {}
