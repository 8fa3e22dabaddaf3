package format

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/blockqp/blockqp/internal/files/strictjson"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/sys/codec"
	"github.com/blockqp/blockqp/solve"
)

const manifestName = "problem.json"

// A manifest is the content of problem.json.
type manifest struct {
	Constant float64           `json:"constant,omitempty"`
	Maximize bool              `json:"maximize,omitempty"`
	Files    map[string]string `json:"files,omitempty"`
	Terms    []termSpec        `json:"terms,omitempty"`
	RowTerms []termSpec        `json:"row_terms,omitempty"`
	Blocks   []int             `json:"blocks,omitempty"`
	Names    nameLists         `json:"names,omitzero"`

	path string // empty if the folder has none
}

type nameLists struct {
	Variables []string `json:"variables,omitempty"`
	A         []string `json:"A,omitempty"`
	C         []string `json:"C,omitempty"`
	K         []string `json:"K,omitempty"`
}

// findManifest reads the manifest in a folder's listing, or returns an empty one.
func findManifest(dir string, listing []fs.DirEntry) (*manifest, error) {
	for _, entry := range listing {
		if entry.Name() == manifestName {
			path := filepath.Join(dir, manifestName)
			return textio.ReadFile(path, func(text io.Reader) (*manifest, error) {
				spec := &manifest{path: path}
				return spec, strictjson.Decode(text, spec)
			})
		}
	}
	for _, entry := range listing {
		if name := strings.ToLower(entry.Name()); codec.Trim(name) == manifestName || name == manifestName+".txt" {
			return nil, fmt.Errorf("%s: rename it %s to have it read", filepath.Join(dir, entry.Name()), manifestName)
		}
	}
	return &manifest{}, nil
}

// resolve interprets a path of the manifest, which is relative to its folder and may use either
// slash.
func (m *manifest) resolve(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(m.path), filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")))
}

// problem returns a problem that lacks only its matrices and vectors.
func (m *manifest) problem() (*solve.Problem, error) {
	p := &solve.Problem{Constant: m.Constant, Maximize: m.Maximize, Blocks: m.Blocks, Names: solve.Names(m.Names)}
	var err error
	if p.Terms, err = termsOf(m.Terms); err != nil {
		return nil, fmt.Errorf("%s: %w", m.path, err)
	}
	if p.RowTerms, err = termsOf(m.RowTerms); err != nil {
		return nil, fmt.Errorf("%s: row_terms: %w", m.path, err)
	}
	return p, nil
}

func termsOf(specs []termSpec) (terms []solve.Term, err error) {
	for k, spec := range specs {
		term, err := spec.term()
		if err != nil {
			return nil, fmt.Errorf("term %d: %w", k+1, err)
		}
		terms = append(terms, term)
	}
	return terms, nil
}

func specsOf(terms []solve.Term) (specs []termSpec, err error) {
	for k, term := range terms {
		spec, err := specOf(term)
		if err != nil {
			return nil, fmt.Errorf("term %d: %w", k+1, err)
		}
		specs = append(specs, spec)
	}
	return specs, nil
}

func encodeManifest(p *solve.Problem) (text []byte, err error) {
	m := manifest{Constant: p.Constant, Maximize: p.Maximize, Blocks: p.Blocks, Names: nameLists(p.Names)}
	if m.Terms, err = specsOf(p.Terms); err != nil {
		return nil, err
	}
	if m.RowTerms, err = specsOf(p.RowTerms); err != nil {
		return nil, fmt.Errorf("row_terms: %w", err)
	}
	text, err = json.MarshalIndent(m, "", "  ")
	return append(text, '\n'), err
}
