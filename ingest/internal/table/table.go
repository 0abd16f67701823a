// Package table turns a file of any supported kind into rows of text cells. It
// knows encodings, archives and separators, and nothing of what a column means.
package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path"
	"slices"
	"strings"
)

// The limits on one file.
const (
	MaxBytes   = 1 << 30 // on disk, and again when unpacked
	MaxRows    = 20_000_000
	MaxColumns = 50_000
	maxCells   = 100_000_000 // of a table that is held as cells, not as text
	maxDepth   = 2           // of archives within archives
)

// Row is a row that is not empty. Its cells have no space around them.
type Row struct {
	Line  int
	Cells []string
}

// Cell returns a cell, or "" if the row has no such column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Clone returns a row that outlives the step of the iteration that gave this one.
func (r Row) Clone() Row { return Row{r.Line, slices.Clone(r.Cells)} }

// Table is a text file, a sheet of a workbook, or the like.
type Table struct {
	Place     string // for messages: the path, then any member or sheet
	Name      string // the file's name without its extensions
	Sheet     string // set if a workbook has several sheets
	Separator byte   // between cells; a comma if the file is not plain text
	rows      iter.Seq2[Row, error]
}

// Rows yields the rows, each valid until the next, and ends at the first error.
// It can be called again.
func (t *Table) Rows(ctx context.Context) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		count := 0
		for row, err := range t.rows {
			switch count++; {
			case err != nil:
				err = fmt.Errorf("%s line %d: %w", t.Place, row.Line, err)
			case count > MaxRows:
				err = fmt.Errorf("%s: %w", t.Place, errTooLong)
			case count%1024 == 1:
				err = ctx.Err()
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
}

// Head returns up to n of the first rows.
func (t *Table) Head(ctx context.Context, n int) ([]Row, error) {
	var head []Row
	for row, err := range t.Rows(ctx) {
		if err != nil {
			return nil, err
		}
		if head = append(head, row.Clone()); len(head) == n {
			break
		}
	}
	if len(head) == 0 {
		return nil, fmt.Errorf("%s: %w", t.Place, errEmpty)
	}
	return head, nil
}

var (
	errEmpty   = errors.New("the file is empty; download or export it again")
	errTooBig  = fmt.Errorf("it holds more than the limit of %d MiB; split it into smaller files", MaxBytes>>20)
	errTooLong = fmt.Errorf("it has more than the limit of %d rows; split it into smaller files", MaxRows)
	errTooWide = fmt.Errorf("it has more than the limit of %d columns; split it into smaller files", MaxColumns)
	errTooMany = fmt.Errorf("it has more than the limit of %d cells; split it into smaller files", maxCells)
)

// File is the tables of one file on disk.
type File struct {
	SHA256 string
	Tables []*Table // at least one
}

// Open reads a file, and tells its kind by its content.
func Open(ctx context.Context, name string) (*File, error) {
	content, err := readFile(ctx, name)
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(content)
	unpack := unpacker{left: MaxBytes}
	tables, err := unpack.tables(ctx, name, content, 0)
	return &File{hex.EncodeToString(sum[:]), tables}, err
}

func readFile(ctx context.Context, name string) (content []byte, err error) {
	defer func() {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		if err != nil {
			err = fmt.Errorf("cannot read %s: %w", name, err)
		}
	}()
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return readAll(ctx, file, info.Size(), MaxBytes)
}

// readAll reads up to limit bytes, of which it expects size.
func readAll(ctx context.Context, r io.Reader, size, limit int64) ([]byte, error) {
	if size < 0 || size > limit {
		return nil, errTooBig
	}
	const step = 8 << 20
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	for ctx.Err() == nil {
		n, err := buffer.ReadFrom(io.LimitReader(r, step))
		if int64(buffer.Len()) > limit {
			return nil, errTooBig
		}
		if err != nil || n < step {
			return buffer.Bytes(), err
		}
	}
	return nil, ctx.Err()
}

// unpacker opens archives, all members of which share one limit.
type unpacker struct{ left int64 }

func (u *unpacker) tables(ctx context.Context, place string, content []byte, depth int) (tables []*Table, err error) {
	starts := func(magic string) bool { return bytes.HasPrefix(content, []byte(magic)) }
	switch {
	case depth > maxDepth:
		err = errors.New("its archives are nested too deeply; unpack it first")
	case starts("\x1f\x8b"):
		if content, err = u.gunzip(ctx, content); err == nil {
			return u.tables(ctx, place, content, depth+1)
		}
	case starts("PK\x03\x04"):
		return u.unzip(ctx, place, content, depth)
	case starts("PAR1"):
		tables, err = one(readParquet(ctx, content))
	case starts("\xd0\xcf\x11\xe0"):
		err = errors.New("it is an old .xls workbook, or has a password; save it as .xlsx or CSV")
	default:
		tables, err = one(readText(content))
	}
	return label(place, tables, err)
}

func one(t *Table, err error) ([]*Table, error) { return []*Table{t}, err }

// label tells the tables, or the error, where they come from.
func label(place string, tables []*Table, err error) ([]*Table, error) {
	if err != nil {
		return nil, fmt.Errorf("%s: %w", place, err)
	}
	for _, t := range tables {
		t.Place, t.Name = place, Stem(place)
		if t.Sheet != "" {
			t.Place += " sheet " + t.Sheet
		}
	}
	return tables, nil
}

func (u *unpacker) gunzip(ctx context.Context, content []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return nil, damaged("gzip file", err)
	}
	return u.inflate(ctx, r)
}

func (u *unpacker) inflate(ctx context.Context, r io.Reader) ([]byte, error) {
	content, err := readAll(ctx, r, 0, u.left)
	if err != nil && !errors.Is(err, errTooBig) {
		return nil, damaged("archive", err)
	}
	u.left -= int64(len(content))
	return content, err
}

func damaged(kind string, err error) error {
	return fmt.Errorf("the %s is damaged or cut short (%w); download or export it again", kind, err)
}

func (u *unpacker) unzip(ctx context.Context, place string, content []byte, depth int) ([]*Table, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return label(place, nil, damaged("zip file", err))
	}
	left := uint64(u.left)
	for _, member := range archive.File {
		if member.UncompressedSize64 > left {
			return label(place, nil, errTooBig)
		}
		left -= member.UncompressedSize64
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" }) {
		u.left = int64(left)
		tables, err := readWorkbook(ctx, content)
		return label(place, tables, err)
	}
	var tables []*Table
	for _, member := range archive.File {
		if Readable(member.Name) {
			more, err := u.member(ctx, place+"/"+member.Name, member, depth)
			if err != nil {
				return nil, err
			}
			tables = append(tables, more...)
		}
	}
	if len(tables) == 0 {
		return label(place, nil, errors.New("the archive holds no CSV, JSON, xlsx or Parquet file; export the table as one of these"))
	}
	return tables, nil
}

func (u *unpacker) member(ctx context.Context, place string, member *zip.File, depth int) ([]*Table, error) {
	r, err := member.Open()
	if err != nil {
		return label(place, nil, damaged("zip file", err))
	}
	defer func() { _ = r.Close() }()
	content, err := u.inflate(ctx, r)
	if err != nil {
		return label(place, nil, err)
	}
	return u.tables(ctx, place, content, depth+1)
}

var extensions = []string{".csv", ".tsv", ".txt", ".json", ".jsonl", ".ndjson", ".xlsx", ".xlsm", ".xls", ".parquet", ".pq", ".gz", ".zip"}

func hasExtension(name string) bool {
	return slices.Contains(extensions, strings.ToLower(path.Ext(name)))
}

func base(name string) string { return name[strings.LastIndexAny(name, `/\`)+1:] }

// Readable reports whether a file in a folder or an archive is meant as a table.
func Readable(name string) bool {
	name = strings.ToLower(base(name))
	return hasExtension(name) && !slices.ContainsFunc([]string{".", "~$", "readme.", "license."},
		func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// Stem returns a file's name without its folder and extensions: TCS.NS for a/TCS.NS.csv.gz.
func Stem(name string) string {
	name = base(name)
	for hasExtension(name) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

// ofRows returns a table of rows that are in memory, leaving out the empty ones.
func ofRows(rows []Row) *Table {
	return &Table{Separator: ',', rows: func(yield func(Row, error) bool) {
		for _, row := range rows {
			if !empty(row.Cells) && !yield(row, nil) {
				return
			}
		}
	}}
}

func empty(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

func checkShape(rows, columns int64) error {
	switch {
	case rows > MaxRows:
		return errTooLong
	case columns > MaxColumns:
		return errTooWide
	case rows*columns > maxCells:
		return errTooMany
	}
	return nil
}
