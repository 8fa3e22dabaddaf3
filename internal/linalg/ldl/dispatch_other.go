//go:build !amd64 || purego

package ldl

func (f *columnSolver) subtractColumns(target []float64, place []int32, entries span) float64 {
	return f.subtractColumnsGeneric(target, place, entries)
}

func dropTiny(x []float64) { dropTinyGeneric(x) }
