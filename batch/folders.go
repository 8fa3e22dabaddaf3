package batch

// This file names the result folders. A name depends on the list of jobs but not on its order, and
// is the same in every shard.

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/blockqp/blockqp/internal/state/fingerprint"
	"github.com/blockqp/blockqp/solve"
)

const (
	// maxStem keeps a folder's name within the 255 bytes of common file systems.
	maxStem = 200
	// tagDigits tell apart a million problems of one base name, but for a chance of 1 in 500.
	tagDigits = 12
)

// nameFolders gives each job its base name. Jobs that share one, in any letter case, also get a tag
// made from their whole names.
func nameFolders(jobs []Job) ([]string, error) {
	folders := make([]string, len(jobs))
	users := map[string]int{manifestName: 1, tableName: 1, linesName: 1, "": 1}
	for k, job := range jobs {
		if job.Name == "" {
			return nil, &solve.InputError{Field: "Name", Reason: fmt.Sprintf("that of job %d is empty", k+1)}
		}
		folders[k] = stem(job.Name)
		users[strings.ToLower(folders[k])]++
	}
	owners := make(map[string]int, len(jobs))
	for k, job := range jobs {
		if users[strings.ToLower(folders[k])] > 1 {
			tag := fingerprint.Of(filepath.ToSlash(filepath.Clean(job.Name))).String()[:tagDigits]
			folders[k] = strings.TrimPrefix(folders[k]+"-"+tag, "-")
		}
		key := strings.ToLower(folders[k])
		if other, taken := owners[key]; taken {
			return nil, clash(jobs[other].Name, job.Name, folders[k])
		}
		owners[key] = k
	}
	return folders, nil
}

func clash(first, second, folder string) error {
	if filepath.Clean(first) == filepath.Clean(second) {
		return fmt.Errorf("%s is listed twice", second)
	}
	return fmt.Errorf("%s and %s would share the result folder %s: rename one", first, second, folder)
}

// stem returns the last part of a path without the endings of a problem file, and without what would
// hide a folder or is not allowed in its name.
func stem(path string) string {
	name := filepath.Base(path)
	for _, ending := range []string{".gz", ".bz2", ".xz", ".zst", ".mps", ".qps", ".lp", ".cbf", ".dat-s", ".sdpa"} {
		if at := len(name) - len(ending); at > 0 && strings.EqualFold(name[at:], ending) {
			name = name[:at]
		}
	}
	name = strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, name)
	return strings.Trim(strings.ToValidUTF8(name[:min(len(name), maxStem)], ""), ". ")
}
