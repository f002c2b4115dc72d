// Command compare runs a scenario from Go with each of three controls, and prints its mean delivery time.
//
//	compare FILE sim|kernel
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/ccnemu/ccnemu"
)

func main() {
	ccnemu.Setup()
	if len(os.Args) != 3 {
		log.Fatal("usage: compare FILE sim|kernel")
	}
	for _, control := range []string{"icp", "raaqm", "cubic"} {
		results, err := ccnemu.Run(context.Background(), os.Args[1], ccnemu.Options{
			Engine: ccnemu.Engine(os.Args[2]),
			Set:    []string{"consumers.*.control=" + control},
		})
		if err != nil {
			log.Fatal(err)
		}
		mean, err := results.Numbers("summary.totals.mean_time_s")
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %.3f s, faithful: %v\n", control, mean[0], results.Faithful)
	}
}
