package plural

import "testing"

func TestNounsAgreeWithTheirCounts(t *testing.T) {
	for want, got := range map[string]string{
		"0 rows": Of(0, "row"), "1 row": Of(1, "row"), "1 entry": Of(1, "entry"), "2 entries": Of(2, "entry"),
		"is 1 variable": Are(1, "variable"), "are 3 variables": Are(3, "variable"),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
