package lanczos

import "github.com/evofit/evofit/internal/repro"

// sequence lays out evenly spaced slices of a series as the moments of the transfer matrix.
type sequence struct {
	first, stride int
	slices        []slice
	// filter combines neighbouring slices so that a background cancels.
	filter []float64
	buffer []float64
}

// slice is an entry of the series, times the sign of its mirror image. The middle of a sinh has the sign 0.
type slice struct {
	index int
	sign  float64
}

// newSequence takes the longest run without a hole, less its first skip slices. It is nil if that is too short.
func newSequence(in Input, skip int) *sequence {
	byTime, stride := unfold(in)
	if stride == 0 || in.Oscillating && stride%2 == 0 { // Even strides hide which states oscillate.
		return nil
	}
	s, length := &sequence{stride: stride, filter: backgroundFilter(in.Background, stride)}, 0
	for first := range byTime {
		count := 0
		for t := first; t < len(byTime) && byTime[t] != nil; t += stride {
			count++
		}
		if count > length {
			s.first, length = first, count
		}
	}
	s.first += skip * stride
	for k := range length - skip {
		s.slices = append(s.slices, *byTime[s.first+k*stride])
	}
	s.buffer = make([]float64, 2*max(0, min((len(s.slices)-len(s.filter)+1)/2, mostSteps)))
	if s.steps() < fewestSteps {
		return nil
	}
	return s
}

// unfold lists the fitted slices by time, and gives their least distance. Periodic data get their whole
// period, because a light state's backward half resolves only beyond the middle. A baryon keeps its forward half.
func unfold(in Input) (byTime []*slice, stride int) {
	period, sign := in.Symmetry.Period, float64(in.Symmetry.Sign)
	byTime = make([]*slice, max(in.LastTime(), period)+1)
	for i, site := range in.Sites {
		if site.Depth != site.T || site.T < 0 {
			continue
		}
		if sign != 0 {
			byTime[period-site.T] = &slice{i, sign}
		}
		byTime[site.T] = &slice{i, 1}
	}
	previous := -1
	for t := range byTime {
		if byTime[t] == nil || sign != 0 && 2*t > period {
			continue
		}
		if previous >= 0 && (stride == 0 || t-previous < stride) {
			stride = t - previous
		}
		previous = t
	}
	if sign < 0 && period%2 == 0 {
		byTime[period/2] = &slice{}
	}
	return byTime, stride
}

// backgroundFilter has the background's ratios as its roots. Left in, they would pass for the lightest state.
func backgroundFilter(energy *float64, stride int) []float64 {
	switch {
	case energy == nil:
		return []float64{1}
	case *energy == 0:
		return []float64{1, -1}
	}
	return []float64{1, -2 * repro.Cosh(*energy*float64(stride)), 1}
}

func (s *sequence) steps() int { return len(s.buffer) / 2 }

func (s *sequence) limit(steps int) { s.buffer = s.buffer[:2*steps] }

// moments takes a value for each entry of the series. Its result lasts until the next call.
func (s *sequence) moments(values []float64) []float64 {
	for k := range s.buffer {
		sum := 0.0
		for j, factor := range s.filter {
			at := s.slices[k+j]
			sum += float64(factor * at.sign * values[at.index])
		}
		s.buffer[k] = sum
	}
	return s.buffer
}
