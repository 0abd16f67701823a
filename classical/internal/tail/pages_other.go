//go:build !linux

package tail

func preferHugePages([]float32) {}
