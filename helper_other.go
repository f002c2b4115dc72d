//go:build !linux

package ccnemu

// serveIfHelper has nothing to do where there are no labs.
func serveIfHelper() {}
