package limits

import (
	"math"
	"os"
	"strconv"
	"strings"
	"syscall"
)

// The fields of /proc/self/statm that count what ulimit -v and ulimit -d cap.
const statmSize, statmData = 0, 5

// memoryRoom returns how much a run may hold under ulimit -v, ulimit -d and a container's cap.
func memoryRoom() int64 {
	room := int64(math.MaxInt64)
	// Freed addresses stay with the process, so a value that keeps doubling needs about three times its size.
	for resource, field := range map[int]int{syscall.RLIMIT_AS: statmSize, syscall.RLIMIT_DATA: statmData} {
		if most, capped := resourceLimit(resource); capped {
			pages, _ := numberIn("/proc/self/statm", field)
			room = min(room, (most-pages*int64(os.Getpagesize()))/3)
		}
	}
	for _, file := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if most, capped := numberIn(file, 0); capped {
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

func numberIn(file string, field int) (number int64, found bool) {
	text, err := os.ReadFile(file)
	fields := strings.Fields(string(text))
	if err != nil || field >= len(fields) {
		return 0, false
	}
	number, err = strconv.ParseInt(fields[field], 10, 64)
	return number, err == nil
}
