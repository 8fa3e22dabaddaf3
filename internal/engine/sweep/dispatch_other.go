//go:build !amd64 || purego

package sweep

func (s *State) updateBounded([]int32) int { return 0 }
