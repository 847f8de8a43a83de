package xdm

import (
	"os"
	"syscall"
	"unsafe"
)

// hugePageWorth is the size from which huge pages pay.
const hugePageWorth = 8 << 20

// adviseHugePages asks for huge pages behind a large new array. Faulting in small ones takes longer than parsing.
func adviseHugePages[T any](array []T) {
	size := cap(array) * int(unsafe.Sizeof(array[0]))
	if size < hugePageWorth {
		return
	}
	start := unsafe.Pointer(unsafe.SliceData(array))
	toPage := int(-uintptr(start) % uintptr(os.Getpagesize()))
	_ = syscall.Madvise(unsafe.Slice((*byte)(start), size)[toPage:], syscall.MADV_HUGEPAGE) // it is only advice
}
