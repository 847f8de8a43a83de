//go:build unix

// Package measure times whole processes.
package measure

import (
	"cmp"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// Sample is what one run of a program took. Linux counts the measuring process's own memory into PeakMB.
type Sample struct {
	Time, CPU time.Duration
	PeakMB    int64
	// Log is the program's standard error.
	Log string
}

// Run runs a program to its end, with its standard output going to out.
func Run(out io.Writer, program string, args ...string) (Sample, error) {
	var log strings.Builder
	command := exec.Command(program, args...)
	command.Stdout, command.Stderr = out, &log
	began := time.Now()
	if err := command.Run(); err != nil {
		return Sample{}, fmt.Errorf("%s: %w\n%s", command, err, &log)
	}
	state := command.ProcessState
	peak := state.SysUsage().(*syscall.Rusage).Maxrss >> 10
	if runtime.GOOS == "darwin" {
		peak >>= 10
	}
	return Sample{Time: time.Since(began), CPU: state.UserTime() + state.SystemTime(), PeakMB: peak, Log: log.String()}, nil
}

// Median returns the sample with the median time among so many runs.
func Median(runs int, run func(i int) (Sample, error)) (Sample, error) {
	samples := make([]Sample, runs)
	for i := range samples {
		var err error
		if samples[i], err = run(i); err != nil {
			return Sample{}, err
		}
	}
	slices.SortFunc(samples, func(x, y Sample) int { return cmp.Compare(x.Time, y.Time) })
	return samples[runs/2], nil
}
