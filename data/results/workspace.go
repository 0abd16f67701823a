package results

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/tailrisk/tailrisk/data"
)

// ErrOccupied is the error for a folder that a run may not replace.
var ErrOccupied = errors.New("choose a new or empty folder")

const workspaceSuffix = ".tailrisk-work"

// lockPatience outlasts a neighbouring run, which holds the lock for a moment to look for leftovers.
const lockPatience = 2 * time.Second

// workspace is the hidden sibling .NAME.tailrisk-work of a result folder. It
// holds a lock, the folder being built, the job's shards and, for a moment on
// systems that cannot swap two folders, the earlier folder.
type workspace struct {
	target, dir string
	lock        *flock.Flock
}

func (w *workspace) staging() string  { return filepath.Join(w.dir, "new") }
func (w *workspace) previous() string { return filepath.Join(w.dir, "old") }
func (w *workspace) shards() string   { return filepath.Join(w.dir, "shards") }
func (w *workspace) trash() string    { return filepath.Join(w.dir, "trash") }

func workspaceOf(target string) *workspace {
	dir := filepath.Join(filepath.Dir(target), "."+filepath.Base(target)+workspaceSuffix)
	return &workspace{target: target, dir: dir, lock: flock.New(filepath.Join(dir, "lock"), flock.SetPermissions(0o666))}
}

func openWorkspace(dir string) (*workspace, error) {
	target, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if resolved, err := filepath.EvalSymlinks(target); err == nil {
		target = resolved
	}
	if err := checkReplaceable(target); err != nil {
		return nil, err
	}
	w := workspaceOf(target)
	locked, err := w.acquire()
	for start := time.Now(); err == nil && !locked && time.Since(start) < lockPatience; locked, err = w.acquire() {
		time.Sleep(lockPatience / 100)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot write in %s: %w; a result is built beside its folder", filepath.Dir(target), cause(err))
	case !locked:
		return nil, fmt.Errorf("another run is writing %s; wait for it to end, or choose another folder", dir)
	}
	clearAbandoned(filepath.Dir(target))
	if err := cmp.Or(w.tidy(), os.Mkdir(w.staging(), 0o777)); err != nil {
		return nil, cmp.Or(fmt.Errorf("cannot write %s: %w", dir, err), w.close(true))
	}
	if earlier, err := os.Stat(target); err == nil {
		_ = os.Chmod(w.staging(), earlier.Mode()|0o700) // a private folder stays so, where the file system has modes
	}
	return w, nil
}

// acquire takes the lock, which the system frees if the process dies. A run that
// ends removes its lock file, so the lock counts only if the file is still there.
func (w *workspace) acquire() (locked bool, err error) {
	for range 10 {
		if err = os.MkdirAll(w.dir, 0o777); err == nil {
			locked, err = w.lock.TryLock()
		}
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil || !locked {
			return false, err
		}
		held, heldErr := w.lock.Stat()
		if current, err := os.Stat(w.lock.Path()); heldErr == nil && err == nil && os.SameFile(held, current) {
			return true, nil
		}
		if err = w.lock.Unlock(); err != nil {
			break
		}
	}
	return false, err
}

// tidy puts back an earlier folder that a killed run had moved aside, and removes what it was building.
func (w *workspace) tidy() error {
	if _, err := os.Lstat(w.target); errors.Is(err, fs.ErrNotExist) {
		if err := os.Rename(w.previous(), w.target); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return errors.Join(os.RemoveAll(w.previous()), os.RemoveAll(w.staging()))
}

// discard moves a folder of shards away before it removes it, as workers may still be adding to it.
func (w *workspace) discard(dir string) error {
	_ = os.RemoveAll(w.trash())
	if os.Rename(dir, w.trash()) != nil {
		return os.RemoveAll(dir)
	}
	_ = os.RemoveAll(w.trash()) // what a last write keeps there goes with the next run
	return nil
}

func (w *workspace) close(keepShards bool) error {
	err := w.tidy()
	if stored, _ := fs.Glob(os.DirFS(w.shards()), "*/*"+shardSuffix); err != nil || keepShards && len(stored) > 0 {
		return errors.Join(err, w.lock.Unlock())
	}
	err = w.discard(w.shards())
	removed := os.Remove(w.lock.Path()) == nil
	err = errors.Join(err, w.lock.Unlock())
	if !removed { // Windows removes a file only once no process has it open
		_ = os.Remove(w.lock.Path())
	}
	_ = os.Remove(w.dir) // fails, rightly, if another run has just begun
	return err
}

// clearAbandoned removes what killed runs left beside the target. Shards are kept
// for their job to carry on, unless it was that of another night.
func clearAbandoned(parent string) {
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		name, ok := strings.CutSuffix(entry.Name(), workspaceSuffix)
		if !ok || len(name) < 2 || name[0] != '.' || !entry.IsDir() {
			continue
		}
		other := workspaceOf(filepath.Join(parent, name[1:]))
		if locked, _ := other.acquire(); locked {
			_, notDated := data.ParseDate(name[1:])
			_ = other.close(notDated != nil) // a failure to clear is not this run's
		}
	}
}

// checkReplaceable accepts nothing, an empty folder, or an earlier result with nothing added to it.
func checkReplaceable(target string) error {
	info, err := os.Stat(target)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder; %w", target, ErrOccupied)
	}
	if here, err := os.Stat("."); err == nil && os.SameFile(info, here) {
		return fmt.Errorf("%s is the current folder, and results replace their folder whole; %w", target, ErrOccupied)
	}
	entries, err := os.ReadDir(target)
	if err != nil {
		return err
	}
	ours := []string{".DS_Store", "Thumbs.db"}
	switch m, _, err := readManifest(target); {
	case err == nil:
		ours = append(ours, ManifestFile, ReportFile)
		for _, table := range m.Tables {
			ours = append(ours, tablePath("", table.Name))
		}
	case errors.Is(err, ErrNewerFormat):
		return fmt.Errorf("%w, or %w", err, ErrOccupied)
	}
	for _, entry := range entries {
		if !slices.Contains(ours, entry.Name()) && !strings.HasSuffix(entry.Name(), temporarySuffix) {
			return fmt.Errorf("%s holds %s, which is not part of a result and would be lost; %w", target, entry.Name(), ErrOccupied)
		}
	}
	return nil
}

// publish puts the new folder in the target's place.
func (w *workspace) publish() error {
	if err := checkReplaceable(w.target); err != nil {
		return err
	}
	syncDir(w.staging())
	defer syncDir(filepath.Dir(w.target))
	if exchange(w.staging(), w.target) == nil {
		return nil
	}
	err := os.Rename(w.target, w.previous())
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = os.Rename(w.staging(), w.target)
	}
	if err != nil {
		return fmt.Errorf("cannot put the results in place: %w; if %s is a mount point, name a folder inside it", err, w.target)
	}
	return nil
}

// syncDir makes a folder's entries outlast a power cut, on systems that can.
func syncDir(dir string) {
	if file, err := os.Open(dir); err == nil {
		_ = file.Sync()
		_ = file.Close()
	}
}
