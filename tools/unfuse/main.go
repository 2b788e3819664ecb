// Unfuse finds the places where the compiler joins a product and a sum into one instruction. It does
// that for some processors only, and the instruction rounds once instead of twice, so results differ.
//
//	go run ./tools/unfuse [-fix] [packages]
//
// Without packages it looks at all that make results. Run it from the repository's root.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
)

// resultMakers matches the scope of the forbidigo rule in .golangci.yml.
var resultMakers = []string{
	"./fit", "./fit/internal/...", "./fit/optimize", "./fit/sample", "./fit/spec", "./fit/spectral/...", "./genome", "./island",
	"./internal/derive", "./internal/format/...", "./internal/job/...", "./internal/report", "./internal/report/chart",
	"./internal/report/notation", "./internal/repro/...", "./internal/snr", "./internal/synth/...",
}

// targets are the settings under which the compiler fuses. GOAMD64=v4 does as v3.
var targets = [][]string{{"GOARCH=arm64"}, {"GOARCH=amd64", "GOAMD64=v3"}}

const remedy = `Round each product with float64(x*y), or fuse it on every processor with math.FMA; -fix does the former.
The product may be in an earlier statement or in an inlined call. Write complex products and quotients out in real numbers.`

func main() {
	log.SetFlags(0)
	fix := flag.Bool("fix", false, "round the products with float64()")
	flag.Parse()
	packages := flag.Args()
	if len(packages) == 0 {
		packages = resultMakers
	}
	fused := false
	for _, target := range targets {
		sites, err := check(".", target, packages, *fix)
		if err != nil {
			log.Fatal(err)
		}
		for _, s := range sites {
			fmt.Printf("%s:%d: fused with %s\n", s.file, s.line, target[len(target)-1])
			fused = true
		}
	}
	if fused {
		fmt.Println(remedy)
		os.Exit(1)
	}
}

// check returns the sites that are fused, after mending those that it can if fix is set.
func check(dir string, target, packages []string, fix bool) ([]site, error) {
	for {
		sites, err := find(dir, target, packages)
		if err != nil || !fix {
			return sites, err
		}
		if changed, err := mend(dir, sites); err != nil || !changed {
			return sites, err
		}
	}
}
