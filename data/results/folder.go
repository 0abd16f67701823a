package results

import (
	"bytes"
	"cmp"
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
}

// Open reads a result folder's manifest, and refuses one that has been changed.
func Open(dir string) (*Folder, error) {
	manifest, intact, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	if !intact {
		return nil, changed(filepath.Join(dir, ManifestFile))
	}
	return &Folder{Dir: dir, Manifest: manifest}, nil
}

func changed(path string) error {
	return fmt.Errorf("%s has changed since it was written; restore it or repeat the run", path)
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
	file, err := openChecked(tablePath(f.Dir, name), table.SHA256)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	return readTable(ctx, file, func(record arrow.RecordBatch) error {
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

// openChecked returns the very file whose hash held, even if a run replaces the folder meanwhile.
func openChecked(path, want string) (*os.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w; restore the folder or repeat the run", err)
	}
	hash := sha256.New()
	if _, err = io.Copy(hash, file); err == nil && hex.EncodeToString(hash.Sum(nil)) != want {
		err = changed(path)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// ReplaceReport stores a page that was drawn again. If a later release drew it
// differently, the manifest gets its new hash.
func (f *Folder) ReplaceReport(page []byte) error {
	// A root stays with the folder that was opened, so nothing lands in one that a run puts in its place.
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // holds no data
	if content, err := root.ReadFile(ManifestFile); err != nil || !bytes.Contains(content, []byte(f.Manifest.Checksum)) {
		return cmp.Or(err, fmt.Errorf("%s was replaced while its report was drawn; try again", f.Dir))
	}
	if err := replaceFile(root, ReportFile, page); err != nil || hashOf(page) == f.Manifest.ReportSHA256 {
		return err
	}
	f.Manifest.ReportSHA256 = hashOf(page)
	content, err := f.Manifest.seal()
	if err != nil {
		return err
	}
	return replaceFile(root, ManifestFile, content)
}

// temporarySuffix ends the name of a file that is still being written.
const temporarySuffix = ".tailrisk-tmp"

// writeFile makes the content appear whole or not at all.
func writeFile(dir, name string, content []byte) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // holds no data
	return replaceFile(root, name, content)
}

func replaceFile(root *os.Root, name string, content []byte) error {
	temporary := "." + rand.Text() + temporarySuffix
	file, err := root.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = cmp.Or(err, file.Sync(), file.Close()); err == nil {
		err = root.Rename(temporary, name)
	}
	if err != nil {
		_ = root.Remove(temporary)
	}
	return err
}
