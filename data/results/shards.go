package results

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// Shard is the rows of one range of a job's portfolios.
type Shard struct {
	Index   int
	Batches []Batch `json:"-"`
	// Failures counts the estimates that have no value, and FirstFailure says why one has none.
	Failures     int
	FirstFailure string
	Timings      []Timing
}

// Release frees the shard's Arrow buffers.
func (s Shard) Release() {
	for _, batch := range s.Batches {
		batch.Record.Release()
	}
}

// Shards is a folder of finished shards. Each is a zip file of Arrow streams followed
// by its SHA-256, written atomically, so any number of processes can share the folder.
// They are scratch files of one job and one release, not a format to keep.
type Shards struct{ Dir string }

const shardSuffix, shardHeader = ".shard", "shard.json"

func shardName(index int) string { return fmt.Sprintf("%08d%s", index, shardSuffix) }

// Has reports whether the shard is stored and undamaged.
func (s Shards) Has(index int) bool {
	_, err := s.read(index)
	return err == nil
}

// Count returns how many shards are stored, without reading them.
func (s Shards) Count() int {
	stored, _ := fs.Glob(os.DirFS(s.Dir), "*"+shardSuffix) // the pattern is valid
	return len(stored)
}

func (s Shards) read(index int) ([]byte, error) {
	content, err := os.ReadFile(filepath.Join(s.Dir, shardName(index)))
	if err != nil {
		return nil, cause(err)
	}
	end := max(0, len(content)-sha256.Size)
	if sum := sha256.Sum256(content[:end]); !bytes.Equal(sum[:], content[end:]) {
		return nil, errors.New("it is damaged")
	}
	return content[:end], nil
}

// Store writes a shard, replacing any earlier copy.
func (s Shards) Store(shard Shard) error {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	add := func(name string, write func(io.Writer) error) error {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		if err != nil {
			return err
		}
		return write(entry)
	}
	err := add(shardHeader, func(entry io.Writer) error { return json.NewEncoder(entry).Encode(shard) })
	for _, batch := range shard.Batches {
		err = errors.Join(err, add(batch.Table, func(entry io.Writer) error {
			stream := ipc.NewWriter(entry, ipc.WithSchema(batch.Record.Schema()), ipc.WithLZ4())
			return errors.Join(stream.Write(batch.Record), stream.Close())
		}))
	}
	if err = errors.Join(err, archive.Close()); err != nil {
		return err
	}
	sum := sha256.Sum256(content.Bytes())
	return cause(writeFile(s.Dir, shardName(shard.Index), append(content.Bytes(), sum[:]...)))
}

// Load reads a stored shard. The caller releases it.
func (s Shards) Load(index int, mem memory.Allocator) (Shard, error) {
	var shard Shard
	err := s.entries(index, func(name string, content []byte) error {
		if name == shardHeader {
			return json.Unmarshal(content, &shard)
		}
		stream, err := ipc.NewReader(bytes.NewReader(content), ipc.WithAllocator(mem))
		if err != nil {
			return err
		}
		defer stream.Release()
		record, err := stream.Read()
		if err != nil {
			return err
		}
		record.Retain()
		shard.Batches = append(shard.Batches, Batch{Table: name, Record: record})
		return nil
	})
	if err != nil {
		shard.Release()
		return Shard{}, fmt.Errorf("cannot read shard %d in %s: %w; repeat the command to compute it again", index, s.Dir, err)
	}
	return shard, nil
}

func (s Shards) entries(index int, visit func(name string, content []byte) error) error {
	content, err := s.read(index)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return err
	}
	for _, file := range archive.File {
		entry, err := file.Open()
		if err != nil {
			return err
		}
		content, err := io.ReadAll(entry)
		if err == nil {
			err = visit(file.Name, content)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
