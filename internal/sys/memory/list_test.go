package memory

import (
	"slices"
	"testing"
)

func TestAListHoldsWhatASliceWould(t *testing.T) {
	for _, count := range []int{0, 1, pageItems, pageItems + 1, 9*pageItems + 7} {
		var list List[int]
		var want, yielded []int
		for k := range count {
			list.Append(-1)
			*list.At(k) = 3 * k
			want = append(Grow(want, 1), 3*k)
		}
		for k, item := range list.All {
			if item != list.At(k) {
				t.Fatalf("All and At differ at %d of %d", k, count)
			}
			yielded = append(yielded, *item)
		}
		if list.Len() != count || !slices.Equal(list.Slice(), want) || !slices.Equal(yielded, want) {
			t.Errorf("a list of %d items has lost some", count)
		}
	}
}

func TestGrowDoublesOnlyWhenItMust(t *testing.T) {
	items := make([]int, 10, 12)
	for more, want := range map[int]int{2: 12, 3: 20, 30: 40} {
		if got := Grow(items, more); len(got) != 10 || cap(got) != want {
			t.Errorf("room for %d more: the length is %d and the capacity %d", more, len(got), cap(got))
		}
	}
}
