package mps

import (
	"fmt"
	"unicode/utf8"

	"github.com/blockqp/blockqp/internal/files/textio"
)

// names numbers the rows or the columns in their order of appearance.
type names struct {
	list  []string
	index map[string]int
}

func (n *names) add(name []byte) int {
	if n.index == nil {
		n.index = map[string]int{}
	}
	text := string(name)
	n.index[text] = len(n.list)
	if !utf8.ValidString(text) {
		text = fromLatin1(name)
	}
	n.list = append(n.list, text)
	return len(n.list) - 1
}

func fromLatin1(name []byte) string {
	runes := make([]rune, len(name))
	for k, c := range name {
		runes[k] = rune(c)
	}
	return string(runes)
}

func (n *names) has(name []byte) bool {
	_, found := n.index[string(name)]
	return found
}

// find returns the number of a name that the section must have declared.
func (n *names) find(name []byte, section string) (int, error) {
	k, found := n.index[string(name)]
	if !found {
		return 0, fmt.Errorf("%s is not declared in %s", textio.Quote(name), section)
	}
	return k, nil
}

func (n *names) quote(k int) string { return textio.Quote([]byte(n.list[k])) }
