package presolve

// This file says what presolve has done.

// A Size is that of a problem's constraints.
type Size struct {
	Variables int `json:"variables"`
	Rows      int `json:"rows"`
	Entries   int `json:"entries"`
}

// dimensions returns the size of the problem so far.
func (s *Presolver) dimensions() Size {
	size := Size{Variables: s.columns.remaining, Rows: s.rows.remaining}
	for i, gone := range s.rows.gone {
		if !gone {
			size.Entries += int(s.rows.count[i])
		}
	}
	return size
}

func (a Size) wellBelow(b Size) bool {
	below := func(a, b int) bool { return float64(a) < (1-leastGain)*float64(b) }
	return below(a.Variables, b.Variables) || below(a.Rows, b.Rows) || below(a.Entries, b.Entries)
}

// A Count says how often a reduction was made.
type Count struct {
	Reduction string `json:"reduction"`
	Count     int    `json:"count"`
}

// A Summary holds the size before and after presolve, and its reductions.
type Summary struct {
	Before     Size    `json:"before"`
	After      Size    `json:"after"`
	Reductions []Count `json:"reductions"`
}

func (s *Presolver) summary() *Summary {
	p, q := s.full, s.problem
	summary := &Summary{Before: Size{p.N, p.M.Rows, p.M.Entries()}, After: Size{q.N, q.M.Rows, q.M.Entries()}}
	var counts [kinds]int
	for k := range s.events {
		counts[s.events[k].kind]++
	}
	for kind, count := range counts {
		if name := rules[kind].name; name != "" && count > 0 {
			summary.Reductions = append(summary.Reductions, Count{name, count})
		}
	}
	return summary
}
