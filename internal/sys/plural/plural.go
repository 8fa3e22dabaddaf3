// Package plural puts a count before its noun, so that no message says "1 rows".
package plural

import (
	"strconv"
	"strings"
)

// Of returns "1 row" or "2 rows". The noun is singular, and its plural ends in -s, or in -ies for
// a final y.
func Of[T ~int | ~int32 | ~int64](count T, noun string) string {
	if count != 1 {
		if stem, ok := strings.CutSuffix(noun, "y"); ok {
			noun = stem + "ie"
		}
		noun += "s"
	}
	return strconv.FormatInt(int64(count), 10) + " " + noun
}

// Are returns "is 1 row" or "are 2 rows".
func Are[T ~int | ~int32 | ~int64](count T, noun string) string {
	if count == 1 {
		return "is " + Of(count, noun)
	}
	return "are " + Of(count, noun)
}
