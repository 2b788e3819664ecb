package sample

import "math"

// standardized views the slices of a correlator that vary, each with mean 0 and variance 1.
type standardized struct {
	Correlator
	varying []scale
}

// scale standardizes one column.
type scale struct {
	column       int
	mean, spread float64
}

func (s scale) of(row []float64) float64 { return (row[s.column] - s.mean) / s.spread }

func (c Correlator) standardized() *standardized {
	mean, stdErr := c.MeanAndError()
	varying := make([]scale, 0, c.Times)
	for t := range c.Times {
		if stdErr[t] > 1e-14*math.Abs(mean[t]) { // A constant scatters by the rounding of its mean.
			varying = append(varying, scale{t, mean[t], stdErr[t] * math.Sqrt(float64(c.Configs()))})
		}
	}
	return &standardized{c, varying}
}

// history returns one slice on every configuration.
func (s *standardized) history(slice scale) []float64 {
	history := make([]float64, s.Configs())
	for i := range history {
		history[i] = slice.of(s.Values[i*s.Times:])
	}
	return history
}

// windowAverages returns the histories of the averages within each third of the slices.
func (s *standardized) windowAverages() (averages [][]float64) {
	for w := range windows {
		part := s.varying[w*len(s.varying)/windows : (w+1)*len(s.varying)/windows]
		if len(part) == 0 {
			continue
		}
		average, weight := make([]float64, s.Configs()), 1/float64(len(part))
		for i := range average {
			row, sum := s.Values[i*s.Times:], 0.0
			for _, slice := range part {
				sum += float64(weight * slice.of(row))
			}
			average[i] = sum
		}
		averages = append(averages, average)
	}
	return averages
}

// reaching returns the slices that lie so far from 0 on some configuration.
func (s *standardized) reaching(distance float64) (far []scale) {
	largest := make([]float64, len(s.varying))
	for i := range s.Configs() {
		row := s.Values[i*s.Times:]
		for k, slice := range s.varying {
			if deviation := math.Abs(row[slice.column] - slice.mean); deviation > largest[k] {
				largest[k] = deviation
			}
		}
	}
	for k, slice := range s.varying {
		if largest[k]/slice.spread >= distance {
			far = append(far, slice)
		}
	}
	return far
}
