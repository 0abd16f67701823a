package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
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
	// The file ends with its size unpacked, modulo 4 GiB; one that is cut short ends with any number.
	const mostPacked = 1100 // what deflate can achieve
	if n := len(content); n > 4 {
		if size := int64(binary.LittleEndian.Uint32(content[n-4:])); size > u.left && size < mostPacked*int64(n) {
			return nil, fmt.Errorf("it is cut short, or %w", errTooBig)
		}
	}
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
