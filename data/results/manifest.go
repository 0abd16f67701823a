package results

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/tailrisk/tailrisk/data"
)

// FormatVersion is that of the folders written, and the newest that can be read.
const FormatVersion = 1

// The files of a result folder besides its tables.
const (
	ManifestFile = "manifest.json"
	ReportFile   = "report.html"
)

const programName = "tailrisk"

// Manifest says what a result folder holds and how to make it again.
type Manifest struct {
	Program        string    `json:"program"`
	FormatVersion  int       `json:"format_version"`
	ProgramVersion string    `json:"program_version"`
	RunID          string    `json:"run_id"`
	Created        time.Time `json:"created"`
	// Command is what was run, such as "run" or "study accuracy", and Arguments
	// a command line that repeats it.
	Command   string   `json:"command"`
	Arguments []string `json:"arguments"`
	// Synthetic is set if the prices are the made-up sample market.
	Synthetic bool       `json:"synthetic"`
	AsOf      *data.Date `json:"as_of,omitempty"`
	// Settings holds every setting under the name of its flag.
	Settings json.RawMessage `json:"settings"`
	// Notes are what the reader of the results should know, such as what was assumed.
	Notes []string `json:"notes,omitempty"`
	// Figures says how the report draws a study's tables.
	Figures []Figure    `json:"figures,omitempty"`
	Inputs  []Input     `json:"inputs"`
	Tables  []TableFile `json:"tables"`
	// ReportSHA256 is empty if the folder has no report.
	ReportSHA256 string   `json:"report_sha256,omitempty"`
	Timings      []Timing `json:"timings"`
	// Checksum is the SHA-256 of the manifest's own bytes with these digits all zero.
	Checksum string `json:"checksum"`
}

// Input is a file that was read.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// TableFile describes NAME.parquet.
type TableFile struct {
	Name   string `json:"name"`
	Rows   int64  `json:"rows"`
	SHA256 string `json:"sha256"`
}

// Timing is how long a stage worked, summed over its goroutines.
type Timing struct {
	Stage   string  `json:"stage"`
	Seconds float64 `json:"seconds"`
}

// ErrNotResults is the error for a folder that has no manifest of ours.
var ErrNotResults = errors.New("not a result folder")

// ErrNewerFormat is the error for a folder that a later release wrote.
var ErrNewerFormat = errors.New("upgrade tailrisk to open it")

var (
	blankChecksum = strings.Repeat("0", 2*sha256.Size)
	// A table's name becomes part of a path, so a manifest may not hold just any.
	tableName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
)

func hashOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

func tablePath(dir, table string) string { return filepath.Join(dir, table+".parquet") }

// seal fills in the fields that identify and guard the manifest, and returns its bytes.
func (m *Manifest) seal() ([]byte, error) {
	m.Program, m.FormatVersion, m.Checksum = programName, FormatVersion, blankChecksum
	if m.Inputs == nil {
		m.Inputs = []Input{}
	}
	content, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return nil, err
	}
	content = append(content, '\n')
	m.Checksum = hashOf(content)
	copy(content[bytes.LastIndex(content, []byte(blankChecksum)):], m.Checksum)
	return content, nil
}

// readManifest also reports whether the manifest's checksum holds.
func readManifest(dir string) (m Manifest, intact bool, err error) {
	path := filepath.Join(dir, ManifestFile)
	content, err := os.ReadFile(path)
	switch info, statErr := os.Stat(dir); {
	case errors.Is(statErr, fs.ErrNotExist):
		return m, false, fmt.Errorf("%s is %w: it does not exist", dir, ErrNotResults)
	case errors.Is(err, fs.ErrNotExist) || statErr == nil && !info.IsDir():
		return m, false, fmt.Errorf("%s is %w: it has no %s", dir, ErrNotResults, ManifestFile)
	case err != nil:
		return m, false, err
	}
	var head struct {
		Program       string `json:"program"`
		FormatVersion int    `json:"format_version"`
	}
	if err := json.Unmarshal(content, &head); err != nil || head.Program != programName || head.FormatVersion < 1 {
		return m, false, fmt.Errorf("%s is %w: its %s is damaged or another program's", dir, ErrNotResults, ManifestFile)
	}
	if head.FormatVersion > FormatVersion {
		return m, false, fmt.Errorf("%s has format version %d, and this release reads up to %d; %w", dir, head.FormatVersion, FormatVersion, ErrNewerFormat)
	}
	if err := json.Unmarshal(content, &m); err != nil {
		return m, false, fmt.Errorf("%s is damaged: %w", path, err)
	}
	for _, table := range m.Tables {
		if !tableName.MatchString(table.Name) {
			return m, false, fmt.Errorf("%s is damaged: %q is not a table's name", path, table.Name)
		}
	}
	if at := bytes.LastIndex(content, []byte(m.Checksum)); at >= 0 && len(m.Checksum) == len(blankChecksum) {
		copy(content[at:], blankChecksum)
	}
	return m, hashOf(content) == m.Checksum, nil
}
