package limits

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// memoryRoom returns how much a run may hold under ulimit -v, ulimit -d and a container's cap.
func memoryRoom() int64 {
	room := int64(math.MaxInt64)
	// Freed addresses stay with the process, so a value that keeps doubling needs about three times its size.
	if most, capped := resourceLimit(syscall.RLIMIT_AS); capped {
		mappedPages, _ := firstNumber("/proc/self/statm")
		room = (most - mappedPages*int64(os.Getpagesize())) / 3
	}
	if most, capped := resourceLimit(syscall.RLIMIT_DATA); capped {
		room = min(room, most/3)
	}
	for _, file := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if most, capped := firstNumber(file); capped {
			room = min(room, most/3*2)
		}
	}
	return room
}

func resourceLimit(resource int) (most int64, capped bool) {
	var limit syscall.Rlimit
	err := syscall.Getrlimit(resource, &limit)
	return int64(limit.Cur), err == nil && limit.Cur < math.MaxInt64
}

func firstNumber(file string) (number int64, found bool) {
	text, err := os.ReadFile(file)
	if err == nil {
		_, err = fmt.Sscan(string(text), &number)
	}
	return number, err == nil
}
