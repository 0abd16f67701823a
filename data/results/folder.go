package results

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
)

// Folder is a result folder opened for reading.
type Folder struct {
	Dir      string
	Manifest Manifest
	intact   bool
}

// Open reads a result folder's manifest.
func Open(dir string) (*Folder, error) {
	manifest, intact, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	return &Folder{Dir: dir, Manifest: manifest, intact: intact}, nil
}

// ErrNoTable is the error for a table that a folder does not have.
var ErrNoTable = errors.New("no such table")

// Table describes one of the folder's tables.
func (f *Folder) Table(name string) (TableFile, error) {
	var names []string
	for _, table := range f.Manifest.Tables {
		if names = append(names, table.Name); table.Name == name {
			return table, nil
		}
	}
	slices.Sort(names)
	return TableFile{}, fmt.Errorf("%s has %w as %q; it has %s", f.Dir, ErrNoTable, name, strings.Join(names, ", "))
}

// Scan checks a table's hash and calls visit with each of its batches, which is
// valid during the call. An empty table has one empty batch.
func (f *Folder) Scan(ctx context.Context, name string, visit func(Batch) error) error {
	table, err := f.Table(name)
	if err != nil {
		return err
	}
	if err := checkHash(tablePath(f.Dir, name), table.SHA256); err != nil {
		return err
	}
	return readTable(ctx, tablePath(f.Dir, name), func(record arrow.RecordBatch) error {
		return visit(Batch{Table: name, Record: record})
	})
}

// Each calls visit with every row of the folder's table. A folder without the table has no rows.
func (t Table[Row]) Each(ctx context.Context, f *Folder, visit func(Row)) error {
	err := f.Scan(ctx, t.name, func(batch Batch) error {
		rows, err := t.Rows(batch)
		for _, row := range rows {
			visit(row)
		}
		return err
	})
	if errors.Is(err, ErrNoTable) {
		return nil
	}
	return err
}

// Read returns every row of the folder's table.
func (t Table[Row]) Read(ctx context.Context, f *Folder) (rows []Row, err error) {
	err = t.Each(ctx, f, func(row Row) { rows = append(rows, row) })
	return rows, err
}

func checkHash(path, want string) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("%w; restore the folder or repeat the run", err)
	}
	defer file.Close() //nolint:errcheck // only read
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return err
	}
	if hex.EncodeToString(hash.Sum(nil)) != want {
		return fmt.Errorf("%s has changed since it was written; restore it or repeat the run", path)
	}
	return nil
}

// ReplaceReport stores a page that was drawn again. If a later release drew it
// differently, the manifest gets its new hash.
func (f *Folder) ReplaceReport(page []byte) error {
	if err := f.checkManifest(); err != nil {
		return err
	}
	if err := replaceFile(filepath.Join(f.Dir, ReportFile), page); err != nil || hashOf(page) == f.Manifest.ReportSHA256 {
		return err
	}
	f.Manifest.ReportSHA256 = hashOf(page)
	return writeManifest(f.Dir, f.Manifest)
}

func (f *Folder) checkManifest() error {
	if !f.intact {
		return fmt.Errorf("%s has changed since it was written; restore it or repeat the run", filepath.Join(f.Dir, ManifestFile))
	}
	return nil
}

func writeManifest(dir string, m Manifest) error {
	content, err := m.encode()
	if err != nil {
		return err
	}
	return replaceFile(filepath.Join(dir, ManifestFile), content)
}

// temporarySuffix ends the name of a file that is still being written.
const temporarySuffix = ".tailrisk-tmp"

// replaceFile makes the content appear whole or not at all.
func replaceFile(path string, content []byte) error {
	temporary := filepath.Join(filepath.Dir(path), "."+rand.Text()+temporarySuffix)
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}
