package samples

import "github.com/blockqp/blockqp/internal/sys/codec"

// A Kind is a format of tables.
type Kind int

// The kinds. A file whose name gives none may still be a table.
const (
	Unknown Kind = iota
	CSV
	LIBSVM
)

// KindOf returns the format that a name's ending stands for.
func KindOf(path string) Kind {
	switch codec.Extension(path) {
	case ".csv", ".tsv":
		return CSV
	case ".svm", ".libsvm", ".svmlight":
		return LIBSVM
	}
	return Unknown
}
