package inspect

import (
	"fmt"
	"strconv"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format/numeral"
)

// DescribeLine measures a three-point function up to its sink. It is never folded: its symmetry
// about half the sink time is no period.
func DescribeLine(c sample.Correlator, sinkTime int, resampled string) CorrelatorFacts {
	facts := CorrelatorFacts{Name: c.Name, FirstT: c.FirstT, LastT: c.LastT(), Symmetry: "none", SinkTime: sinkTime}
	if times := sinkTime + 1 - c.FirstT; times > 0 && times < c.Times {
		var values []float64
		for config := range c.Configs() {
			values = append(values, c.Row(config)[:times]...)
		}
		c.Times, c.Values = times, values
	}
	facts.measure(c, c, resampled)
	facts.Remarks = append(facts.Remarks, fmt.Sprintf("three-point, T=%d", sinkTime))
	return facts
}

// ThreePointPattern returns a value for --three-point if a correlator ends at a time that its name
// holds, and another runs further, as a two-point function would.
func ThreePointPattern(all []CorrelatorFacts) string {
	const leastSinkTime = 4
	longest := 0
	for _, c := range all {
		longest = max(longest, c.LastT)
	}
	for _, c := range all {
		for _, at := range numeral.Digits().FindAllStringIndex(c.Name, -1) {
			if c.Name[at[0]:at[1]] == strconv.Itoa(c.LastT) && c.LastT >= leastSinkTime && c.LastT < longest {
				return c.Name[:at[0]] + "{T}" + c.Name[at[1]:]
			}
		}
	}
	return ""
}
