//go:build !linux

package xdm

func adviseHugePages[T any]([]T) {}
