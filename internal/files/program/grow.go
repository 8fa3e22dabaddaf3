package program

import "slices"

// Append is append for a list that grows with the file. It doubles the room, where append adds only a
// quarter to a long list and so copies it five times over.
func Append[T any](list []T, more ...T) []T {
	if len(list)+len(more) > cap(list) {
		list = slices.Grow(list, len(list)+len(more))
	}
	return append(list, more...)
}
