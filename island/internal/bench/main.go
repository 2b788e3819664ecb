//go:build unix

// Command bench compares the search strategies and variations with multi-start Levenberg-Marquardt,
// and prints the tables of docs/search.md.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"
)

// asGood is the distance in score within which a fit counts as the best.
const asGood = 2

func main() {
	setPattern := flag.String("sets", "", "run only the sets that match this regular expression")
	only := flag.String("only", "", "run only the default and the searches that match this regular expression")
	seeds := flag.Int("seeds", 20, "seeds for the default, and at most for the others")
	fewest := flag.Int("fewest", 3, "seeds for every search")
	effort := flag.Duration("effort", time.Second, "CPU time after which another search of a set gets no more seeds")
	patience := flag.Float64("patience", 5, "cut another search off at this multiple of the default's CPU time")
	flag.Parse()

	chosen := slices.DeleteFunc(contenders(), func(c contender) bool { return !c.essential && !matches(*only, c.name) })
	var results []result
	for _, s := range sets {
		if !matches(*setPattern, s.name) {
			continue
		}
		referenceData := os.Getenv("EVOFIT_REFERENCE_DATA")
		if s.file != "" && referenceData == "" {
			log.Printf("skipping %s: EVOFIT_REFERENCE_DATA is not set", s.name)
			continue
		}
		log.Print(s.name)
		r, err := measure(s, referenceData, chosen, plan{*seeds, *fewest, *effort, *patience})
		if err != nil {
			log.Fatal(err)
		}
		results = append(results, r)
	}
	printDefault(results)
	printContenders(chosen, results)
}

func matches(pattern, name string) bool {
	matched, err := regexp.MatchString(pattern, name)
	if err != nil {
		log.Fatal(err)
	}
	return matched
}

type plan struct {
	seeds, fewest int
	effort        time.Duration
	patience      float64
}

// result holds the runs of each contender on one set.
type result struct {
	set         set
	pilot, best float64
	runs        [][]trace
}

func measure(s set, referenceData string, chosen []contender, plan plan) (result, error) {
	p, err := s.problem(referenceData)
	if err != nil {
		return result{}, err
	}
	r := result{set: s, pilot: p.Pilot().Score, best: p.Pilot().Score}
	for k, c := range chosen {
		if !c.essential && !s.wide {
			break
		}
		budget := time.Duration(math.MaxInt64)
		if c.equalTime {
			budget = max(meanCPU(r.runs[0]), meanCPU(r.runs[1]))
		} else if k > 0 {
			budget = time.Duration(plan.patience * float64(meanCPU(r.runs[0])))
		}
		var runs []trace
		for start := cpuTime(); len(runs) < plan.seeds && (k == 0 || len(runs) < plan.fewest || cpuTime()-start < plan.effort); {
			run := c.run(p, uint64(len(runs)+1), budget)
			runs, r.best = append(runs, run), min(r.best, run.end().score)
		}
		r.runs = append(r.runs, runs)
	}
	return r, nil
}

func meanCPU(runs []trace) (mean time.Duration) {
	for _, run := range runs {
		mean += run.end().cpu / time.Duration(len(runs))
	}
	return mean
}

// reached lists, in ascending order, the CPU times at which a contender's runs came near the best.
func (r result) reached(contender int) (times []time.Duration) {
	for _, run := range r.runs[contender] {
		if at := slices.IndexFunc(run, func(p point) bool { return p.score < r.best+asGood }); at >= 0 {
			times = append(times, run[at].cpu)
		}
	}
	slices.Sort(times)
	return times
}

// cell gives the seeds that reached the best, and their median time to do so.
func (r result) cell(contender int) string {
	times := r.reached(contender)
	text := fmt.Sprintf("%d/%d", len(times), len(r.runs[contender]))
	if len(times) > 0 {
		text += ", " + milliseconds(times[len(times)/2])
	}
	return text
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.0f ms", math.Ceil(d.Seconds()*1e3)) }

func printDefault(results []result) {
	printHeading("Set", "Pilot's excess", "Default", "Whole search", "Cold", "Multi-start LM", "LM with the subset search")
	for _, r := range results {
		printRow(r.set.name, fmt.Sprintf("%.1f", r.pilot-r.best), r.cell(0), milliseconds(meanCPU(r.runs[0])), r.cell(1), r.cell(2), r.cell(3))
	}
}

// printContenders has a column for each wide set.
func printContenders(chosen []contender, results []result) {
	results = slices.DeleteFunc(results, func(r result) bool { return !r.set.wide })
	if len(results) == 0 {
		return
	}
	heading := []string{"Search", "Share", "CPU"}
	for _, r := range results {
		heading = append(heading, r.set.name)
	}
	printHeading(heading...)
	for k, c := range chosen {
		if c.equalTime {
			continue
		}
		var share, logCost float64
		for _, r := range results {
			share += float64(len(r.reached(k))) / float64(len(r.runs[k]))
			logCost += math.Log(float64(meanCPU(r.runs[k])) / float64(meanCPU(r.runs[0])))
		}
		n := float64(len(results))
		row := []string{c.name, fmt.Sprintf("%.1f%%", 100*share/n), fmt.Sprintf("%.1f×", math.Exp(logCost/n))}
		for _, r := range results {
			row = append(row, r.cell(k))
		}
		printRow(row...)
	}
}

func printHeading(cells ...string) {
	fmt.Println()
	printRow(cells...)
	fmt.Println("|---|" + strings.Repeat("--:|", len(cells)-1))
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }
