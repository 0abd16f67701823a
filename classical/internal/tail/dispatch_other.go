//go:build !amd64 || purego

package tail

func kernels() []kernel { return []kernel{portable} }
