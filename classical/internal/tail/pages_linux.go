package tail

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a large block most of its page faults. It is only advice.
func preferHugePages(values []float32) {
	const hugePage = 2 << 20
	if block := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), 4*len(values)); len(block) > 8*hugePage {
		_ = unix.Madvise(block[-uintptr(unsafe.Pointer(&block[0]))%hugePage:], unix.MADV_HUGEPAGE)
	}
}
