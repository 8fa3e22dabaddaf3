package textio

import "strings"

// Cell puts an apostrophe before text that a spreadsheet would run as a formula, and before text
// that starts with an apostrophe, so that removing the first one always restores it.
func Cell(text string) string {
	if start := strings.TrimLeft(text, " "); start != "" && strings.IndexByte("=+-@'\t\r\n", start[0]) >= 0 {
		return "'" + text
	}
	return text
}
