package textio

import (
	"regexp"
	"strings"
)

// Cell puts an apostrophe before text that a spreadsheet would run as a formula, and before text
// that starts with an apostrophe, so that removing the first one always restores it.
func Cell(text string) string {
	if start := strings.TrimLeft(text, " "); start != "" && strings.IndexByte("=+-@'\t\r\n", start[0]) >= 0 {
		return "'" + text
	}
	return text
}

// converted matches the text that a spreadsheet may turn into a number, a date or a truth value, such
// as 007, 1E5, (2), $5, MAR1 and TRUE.
var converted = regexp.MustCompile(`(?i)^\s*(?:[.(#\p{Sc}]*\d|#|(?:true|false)\s*$|` +
	`(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|(?:nov|dec)(?:ember)?)` +
	`[-/. ]?\d[-/. ,\d]*$)`)

// NameCell is Cell for a name, which a spreadsheet must also not convert.
func NameCell(name string) string {
	if converted.MatchString(name) {
		return "'" + name
	}
	return Cell(name)
}
