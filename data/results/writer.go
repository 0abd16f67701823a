package results

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/memory"
)

// Writer builds a result folder out of sight and then puts it in place, so the
// folder is always whole: the earlier one or the new one. It is not safe for
// concurrent use.
type Writer struct {
	workspace *workspace
	mem       memory.Allocator
	tables    []*tableWriter
	committed bool
}

// Create starts a result folder. It refuses a folder that holds anything but an
// earlier result ([ErrOccupied]), or that another run is writing. The caller
// must call Close.
func Create(dir string, mem memory.Allocator) (*Writer, error) {
	workspace, err := openWorkspace(dir)
	if err != nil {
		return nil, err
	}
	return &Writer{workspace: workspace, mem: mem}, nil
}

// Write appends rows to their table. An empty batch creates the table.
func (w *Writer) Write(batch Batch) error {
	i := slices.IndexFunc(w.tables, func(t *tableWriter) bool { return t.Name == batch.Table })
	if i < 0 {
		if !tableName.MatchString(batch.Table) {
			return fmt.Errorf("%q cannot name a table; use lower-case letters, digits and _", batch.Table)
		}
		table, err := newTableWriter(w.workspace.staging(), batch.Table, batch.Record.Schema(), w.mem)
		if err != nil {
			return w.failed(err)
		}
		i, w.tables = len(w.tables), append(w.tables, table)
	}
	return w.failed(w.tables[i].write(batch.Record))
}

func (w *Writer) failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w; any earlier results there are untouched", w.workspace.target, cause(err))
}

// cause drops the name of a scratch file, which would tell a user nothing.
func cause(err error) error {
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		return failure.Err
	}
	return err
}

// Commit finishes the tables, stores the page that draw makes of them, if draw
// is not nil, and puts the folder in place. It completes the manifest.
func (w *Writer) Commit(m *Manifest, draw func(*Folder) ([]byte, error)) (err error) {
	if m.Tables, err = w.closeTables(); err != nil {
		return w.failed(err)
	}
	content, err := m.seal()
	if err != nil {
		return err
	}
	folder := &Folder{Dir: w.workspace.staging(), Manifest: *m}
	if err := writeFile(folder.Dir, ManifestFile, content); err != nil {
		return w.failed(err)
	}
	if draw != nil {
		page, err := draw(folder)
		if err != nil {
			return err
		}
		if err := folder.ReplaceReport(page); err != nil {
			return w.failed(err)
		}
	}
	if err := w.workspace.publish(); err != nil {
		return err
	}
	*m, w.committed = folder.Manifest, true
	return nil
}

func (w *Writer) closeTables() (files []TableFile, err error) {
	for _, table := range w.tables {
		err = cmp.Or(err, table.close())
		files = append(files, table.TableFile)
	}
	w.tables = nil
	return files, err
}

// Close releases the folder. Without a Commit it discards all but the stored
// shards, from which the same job can carry on.
func (w *Writer) Close() error {
	_, _ = w.closeTables() // they are being discarded
	return w.workspace.close(!w.committed)
}

// Shards returns the store of the job with that fingerprint, and discards any
// other job's shards.
func (w *Writer) Shards(fingerprint string) (Shards, error) {
	root := w.workspace.shards()
	entries, _ := os.ReadDir(root) // there may be none yet
	for _, entry := range entries {
		if entry.Name() != fingerprint {
			if err := w.workspace.discard(filepath.Join(root, entry.Name())); err != nil {
				return Shards{}, w.failed(err)
			}
		}
	}
	store := Shards{Dir: filepath.Join(root, fingerprint)}
	return store, w.failed(os.MkdirAll(store.Dir, 0o777))
}
