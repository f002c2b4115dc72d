package ccnemu

import "github.com/ccnemu/ccnemu/emu/lab"

func serveIfHelper() { lab.MainIfHelper() }
