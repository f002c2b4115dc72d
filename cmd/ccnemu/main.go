// Command ccnemu runs Content-Centric Networking experiments on real kernel queues.
package main

import emulator "github.com/ccnemu/ccnemu"

func main() { emulator.Main() }
