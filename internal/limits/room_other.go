//go:build !linux

package limits

import "math"

func memoryRoom() int64 { return math.MaxInt64 }
