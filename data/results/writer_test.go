package results

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"sync"
	"testing"
	"time"
)

func TestAFolderChangesOnlyOnCommit(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "out")
	publish(t, dir, "old")

	w := begin(t, dir, "abandoned")
	wantText(t, dir, "old")
	must(t, w.Close())

	w = begin(t, dir, "not drawn")
	wantError(t, w.Commit(new(Manifest), func(*Folder) ([]byte, error) { return nil, errors.New("no ink") }), "no ink")
	must(t, w.Close())
	wantText(t, dir, "old")
	wantEntries(t, parent, "out")

	w, m := begin(t, dir, "new"), Manifest{Settings: []byte("{}")}
	must(t, errors.Join(w.Commit(&m, draw), w.Close()))
	wantText(t, dir, "new")
	wantEntries(t, parent, "out")
	if folder, _ := Open(dir); !reflect.DeepEqual(folder.Manifest, m) {
		t.Errorf("Commit gave the manifest %+v, and stored %+v", m, folder.Manifest)
	}
}

func TestCreateLosesNoFileOfTheUsers(t *testing.T) {
	for want, prepare := range map[string]func(dir string){
		"is not a folder": func(dir string) { must(t, os.WriteFile(dir, nil, 0o666)) },
		"holds risk.parquet": func(dir string) {
			must(t, errors.Join(os.Mkdir(dir, 0o777), os.WriteFile(filepath.Join(dir, "risk.parquet"), nil, 0o666)))
		},
		"holds notes.txt": func(dir string) {
			publish(t, dir, "a")
			must(t, os.WriteFile(filepath.Join(dir, "notes.txt"), nil, 0o666))
		},
		"format version 2": func(dir string) {
			publish(t, dir, "a")
			edit(t, filepath.Join(dir, ManifestFile), `"format_version": 1`, `"format_version": 2`)
		},
	} {
		parent := t.TempDir()
		prepare(filepath.Join(parent, "out"))
		_, err := Create(filepath.Join(parent, "out"), checked(t))
		if wantError(t, err, want); !errors.Is(err, ErrOccupied) {
			t.Errorf("%v is not ErrOccupied", err)
		}
		wantEntries(t, parent, "out")
	}
}

func TestCommitLosesNoFileThatWasAddedMeanwhile(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	publish(t, dir, "old")
	w := begin(t, dir, "new")
	must(t, os.WriteFile(filepath.Join(dir, "notes.txt"), nil, 0o666))
	wantError(t, w.Commit(new(Manifest), nil), "holds notes.txt")
	must(t, w.Close())
	wantText(t, dir, "old")
}

func TestARunRepairsADamagedFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	publish(t, dir, "old")
	edit(t, filepath.Join(dir, ManifestFile), `"test"`, `"tesu"`)
	must(t, os.Remove(filepath.Join(dir, ReportFile)))
	publish(t, dir, "new")
	wantText(t, dir, "new")
}

func TestAFolderKeepsItsModeAndItsLink(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such modes, and links need a privilege")
	}
	dir, link := filepath.Join(t.TempDir(), "private"), filepath.Join(t.TempDir(), "link")
	must(t, errors.Join(os.Mkdir(dir, 0o700), os.Symlink(dir, link)))
	publish(t, link, "a")
	wantText(t, dir, "a")
	if info, _ := os.Stat(dir); info.Mode().Perm() != 0o700 {
		t.Errorf("the mode is now %v", info.Mode())
	}
}

func TestWriteRefusesANameThatIsAPath(t *testing.T) {
	w := begin(t, filepath.Join(t.TempDir(), "out"), "a")
	wantError(t, w.Write(Batch{Table: "../risk"}), "cannot name a table")
	must(t, w.Close())
}

func TestASecondWriterIsRefused(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "out")
	w := begin(t, dir, "first")
	_, err := Create(dir, checked(t))
	wantError(t, err, "another run is writing")
	must(t, errors.Join(w.Commit(new(Manifest), nil), w.Close()))
	wantText(t, dir, "first")
}

func TestANeighbourThatLooksForLeftoversFailsNoRun(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	neighbour := workspaceOf(dir)
	if locked, err := neighbour.acquire(); !locked {
		t.Fatal(err)
	}
	var looking sync.WaitGroup
	looking.Go(func() {
		time.Sleep(50 * time.Millisecond)
		_ = neighbour.close(true)
	})
	publish(t, dir, "a")
	looking.Wait()
	wantText(t, dir, "a")
}

// kill leaves what a killed process would: its files, and no lock.
func kill(t *testing.T, w *Writer) {
	_, err := w.closeTables()
	must(t, errors.Join(err, w.workspace.lock.Unlock()))
}

func TestTheNextRunClearsLeftoversButNotALongJobsShards(t *testing.T) {
	parent := t.TempDir()
	for _, name := range []string{"2024-03-01", "long", "running", "short"} {
		w := begin(t, filepath.Join(parent, name), "killed")
		store, err := w.Shards("job")
		if must(t, err); name != "short" {
			must(t, store.Store(Shard{}))
		}
		if name == "running" {
			defer func() { must(t, w.Close()) }()
		} else {
			kill(t, w)
		}
	}
	publish(t, filepath.Join(parent, "2024-03-04"), "a")
	wantEntries(t, parent, ".long.tailrisk-work", ".running.tailrisk-work", "2024-03-04")
	wantEntries(t, filepath.Join(parent, ".long.tailrisk-work"), "lock", "shards")
	wantEntries(t, filepath.Join(parent, ".running.tailrisk-work"), "lock", "new", "shards")
}

// Where two folders cannot be swapped in one step, a kill can fall between two renames.
func TestTheNextRunPutsBackAFolderThatWasMovedAside(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "out")
	publish(t, dir, "old")
	w := begin(t, dir, "killed")
	must(t, os.Rename(dir, w.workspace.previous()))
	kill(t, w)
	publish(t, filepath.Join(parent, "other"), "a")
	wantText(t, dir, "old")
	wantEntries(t, parent, "other", "out")
}
