package synth

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/evofit/evofit/internal/repro"
)

// WriteText writes the set in gvar's Dataset format, with the truth in comments at the top.
func (s Set) WriteText(w io.Writer) error {
	out := bufio.NewWriterSize(w, 1<<16)
	s.Truth.describe(out)
	// Rounding stays a thousand times below the noise; further digits would only fill the disk.
	decimals := max(3, int(math.Ceil(3-repro.Log10(s.Truth.Options.Noise))))
	var line []byte
	for _, c := range s.Correlators {
		for config := range c.Configs() {
			line = append(line[:0], c.Name...)
			for _, value := range c.Row(config) {
				line = strconv.AppendFloat(append(line, ' '), value, 'g', decimals+1, 64)
			}
			if _, err := out.Write(append(line, '\n')); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func (truth Truth) describe(w io.Writer) {
	o := truth.Options
	fmt.Fprintf(w, "# %s: synthetic data from evofit synth, seed %d, %d configurations\n", truth.Name, o.Seed, o.Configurations)
	fmt.Fprintf(w, "# noise %g, time correlation %g, shared noise %g, tau_int %g\n",
		o.Noise, *o.TimeCorrelation, *o.SharedNoise, o.TauInt)
	if truth.Forward {
		fmt.Fprintln(w, "# G(t) = sum of A exp(-E t)")
	} else {
		fmt.Fprintf(w, "# G(t) = sum of A [exp(-E t) + exp(-E (%d - t))]; an energy marked * has the factor (-1)^t\n", o.Period)
	}
	if truth.Baryon {
		fmt.Fprintln(w, "# an energy marked b has only the second exponential, and the others only the first")
	}
	fmt.Fprint(w, "# true E:")
	for _, state := range truth.States {
		fmt.Fprintf(w, " %g", state.Energy)
		if state.Oscillating {
			fmt.Fprint(w, "*")
		}
		if state.Backward {
			fmt.Fprint(w, "b")
		}
	}
	fmt.Fprintln(w)
	if truth.Thermal != 0 {
		fmt.Fprintf(w, "# true thermal term: %g cosh(%g (t - %d))\n", truth.Constant, truth.Thermal, o.Period/2)
	} else if truth.Constant != 0 {
		fmt.Fprintf(w, "# true constant: %g\n", truth.Constant)
	}
	for _, signal := range truth.Correlators {
		fmt.Fprintf(w, "# true A of %s:", signal.Name)
		for _, amplitude := range signal.Amplitudes {
			fmt.Fprintf(w, " %g", amplitude)
		}
		fmt.Fprintln(w)
	}
	for _, name := range truth.Odd {
		fmt.Fprintf(w, "# in %s the second exponential is subtracted\n", name)
	}
	for _, d := range truth.Derived {
		fmt.Fprintf(w, "# true %s: %.6g\n", d.Name, d.Value)
	}
	if p := truth.ThreePoint; p != nil {
		for _, current := range p.Currents {
			fmt.Fprintf(w, "# true V00 of %s: %g\n", current.Name, current.V00())
		}
		fmt.Fprintf(w, "# fit with: %s\n", p.FitFlags())
	}
}
