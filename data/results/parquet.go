package results

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

// groupRows bounds the rows that a writer holds, and batchRows those that a reader does.
const groupRows, batchRows = 1 << 17, 1 << 14

// tableWriter writes one Parquet file, hashing it on the way.
type tableWriter struct {
	TableFile
	file    *os.File
	buffer  *bufio.Writer
	hash    hash.Hash
	parquet *pqarrow.FileWriter
}

func newTableWriter(dir, name string, schema *arrow.Schema, mem memory.Allocator) (*tableWriter, error) {
	out, err := os.Create(tablePath(dir, name))
	if err != nil {
		return nil, err
	}
	w := &tableWriter{TableFile: TableFile{Name: name}, file: out, hash: sha256.New()}
	w.buffer = bufio.NewWriterSize(io.MultiWriter(out, w.hash), 1<<16)
	// Dictionaries pay only for text: on numbers they make writing four times slower.
	properties := []parquet.WriterProperty{
		parquet.WithAllocator(mem), parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithMaxRowGroupLength(groupRows), parquet.WithDictionaryDefault(false),
		// A column that outgrows its dictionary lists its encodings in random order, and equal tables would differ in hash.
		parquet.WithDictionaryPageSizeLimit(1 << 30),
	}
	for _, field := range schema.Fields() {
		// The library's minimum of a text depends on how an empty one is held, which differs once a shard was stored.
		text := field.Type.ID() == arrow.STRING
		properties = append(properties, parquet.WithDictionaryFor(field.Name, text), parquet.WithStatsFor(field.Name, !text))
	}
	w.parquet, err = pqarrow.NewFileWriter(schema, forgiving{w.buffer}, parquet.NewWriterProperties(properties...), pqarrow.NewArrowWriterProperties(pqarrow.WithAllocator(mem)))
	if err != nil {
		return nil, errors.Join(err, out.Close())
	}
	return w, nil
}

// forgiving hides a failed write from the Parquet library, which may panic or
// leak on one. The bufio.Writer remembers the error and returns it from Flush.
type forgiving struct{ *bufio.Writer }

func (f forgiving) Write(p []byte) (int, error) {
	_, _ = f.Writer.Write(p)
	return len(p), nil
}

func (w *tableWriter) write(record arrow.RecordBatch) error {
	if record.NumRows() == 0 {
		return nil
	}
	w.Rows += record.NumRows()
	if err := w.parquet.WriteBuffered(record); err != nil {
		return err
	}
	return w.buffer.Flush()
}

func (w *tableWriter) close() error {
	err := cmp.Or(w.parquet.Close(), w.buffer.Flush(), w.file.Sync(), w.file.Close())
	w.SHA256 = hex.EncodeToString(w.hash.Sum(nil))
	return err
}

// readTable calls visit with each batch of a Parquet file, and at least once.
func readTable(ctx context.Context, table *os.File, visit func(arrow.RecordBatch) error) error {
	source, err := file.NewParquetReader(table)
	if err != nil {
		return fmt.Errorf("%s cannot be read: %w", table.Name(), err)
	}
	reader, err := pqarrow.NewFileReader(source, pqarrow.ArrowReadProperties{BatchSize: batchRows}, memory.DefaultAllocator)
	if err != nil {
		return err
	}
	if source.NumRows() == 0 {
		schema, err := reader.Schema()
		if err != nil {
			return err
		}
		builder := array.NewRecordBuilder(memory.DefaultAllocator, schema)
		defer builder.Release()
		empty := builder.NewRecordBatch()
		defer empty.Release()
		return visit(empty)
	}
	records, err := reader.GetRecordReader(ctx, nil, nil)
	if err != nil {
		return err
	}
	defer records.Release()
	for records.Next() {
		if err := cmp.Or(ctx.Err(), visit(records.RecordBatch())); err != nil {
			return err
		}
	}
	if err := records.Err(); err != nil {
		return fmt.Errorf("%s cannot be read: %w", table.Name(), err)
	}
	return nil
}
