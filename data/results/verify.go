package results

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/xitongsys/parquet-go/reader"
	"github.com/xitongsys/parquet-go/source"
)

// Verify checks the hash of every file, and that a second, independent Parquet
// library reads every cell of every table as Arrow does. The error has a line for each file that fails.
func (f *Folder) Verify(ctx context.Context) error {
	var faults []error
	if f.Manifest.ReportSHA256 != "" {
		report, err := openChecked(filepath.Join(f.Dir, ReportFile), f.Manifest.ReportSHA256)
		if err == nil {
			err = report.Close()
		}
		faults = append(faults, err)
	}
	for _, table := range f.Manifest.Tables {
		if faults = append(faults, f.verifyTable(ctx, table)); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return errors.Join(faults...)
}

func (f *Folder) verifyTable(ctx context.Context, table TableFile) (err error) {
	path, files := tablePath(f.Dir, table.Name), new(openFiles)
	defer func() {
		if failure := recover(); failure != nil { // the second library panics on some damage
			err = fmt.Errorf("%s cannot be read: %v", path, failure)
		}
		files.closeAll()
	}()
	var second *reader.ParquetReader
	var rows int64
	err = f.Scan(ctx, table.Name, func(batch Batch) (err error) {
		if second == nil {
			if second, err = files.columnReader(path); err != nil {
				return fmt.Errorf("%s cannot be read: %w", path, err)
			}
		}
		if column, ok := differingColumn(batch.Record, second); ok {
			return fmt.Errorf("%s: the two Parquet readers disagree on column %s after row %d", path, column, rows)
		}
		rows += batch.Record.NumRows()
		return nil
	})
	if err == nil && (rows != table.Rows || second.GetNumRows() != table.Rows) {
		return fmt.Errorf("%s has %d rows, and the manifest says %d", path, rows, table.Rows)
	}
	return err
}

// differingColumn compares lengths too, because the second library reads a broken page as no rows.
func differingColumn(record arrow.RecordBatch, second *reader.ParquetReader) (string, bool) {
	if record.NumRows() == 0 {
		return "", false
	}
	for c, column := range record.Columns() {
		values, _, _, err := second.ReadColumnByIndex(int64(c), record.NumRows())
		same := err == nil && len(values) == column.Len()
		for i := 0; same && i < len(values); i++ {
			same = sameCell(column, i, values[i])
		}
		if !same {
			return record.ColumnName(c), true
		}
	}
	return "", false
}

func sameCell(column arrow.Array, i int, value any) bool {
	if column.IsNull(i) {
		return value == nil
	}
	switch column := column.(type) {
	case *array.Float64:
		return value == column.Value(i)
	case *array.String:
		return value == column.Value(i)
	case *array.Int64:
		return value == column.Value(i)
	case *array.Boolean:
		return value == column.Value(i)
	case *array.Date32:
		return value == int32(column.Value(i))
	}
	return false
}

// openFiles keeps the handles that the second library opens, one a column.
type openFiles struct{ all []*os.File }

func (o *openFiles) columnReader(path string) (*reader.ParquetReader, error) {
	file, err := localFile{files: o}.Open(path)
	if err != nil {
		return nil, err
	}
	return reader.NewParquetColumnReader(file, 1)
}

func (o *openFiles) closeAll() {
	for _, file := range o.all {
		_ = file.Close()
	}
}

// localFile is a read-only source.ParquetFile that never follows a footer to another file.
type localFile struct {
	*os.File
	files *openFiles
}

func (l localFile) Open(path string) (source.ParquetFile, error) {
	if l.File != nil {
		path = l.Name()
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	l.files.all = append(l.files.all, file)
	return localFile{File: file, files: l.files}, nil
}

func (localFile) Create(string) (source.ParquetFile, error) { return nil, errors.ErrUnsupported }
