package textio

import "fmt"

// Rows and columns cost memory even when they are empty, so a file must back its sizes with data:
// beyond freeSize, it needs an entry for every sizePerEntry of them.
const (
	freeSize     = 1 << 25
	sizePerEntry = 64
)

// BackingRule states the limit of Backed, for an error.
var BackingRule = fmt.Sprintf("the limit is %d, and %d more for each entry", freeSize, sizePerEntry)

// Backed reports whether a file of so many entries may declare a size.
func Backed(size, entries int) bool { return (size-freeSize)/sizePerEntry <= entries }
