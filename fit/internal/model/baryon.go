package model

import (
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/genome"
)

// Baryon is the kind whose states of spectrum 0 run forwards from t=0, and whose states of spectrum 1,
// the parity partners, run backwards from each series' sink.
type Baryon struct{ TwoPoint }

// New makes each series start near 1.
func (k Baryon) New(all []*series.Series, _ Options) Model { return baryon{k.model(all)} }

// Alone changes nothing.
func (k Baryon) Alone(allowed []Class) (Kind, []Class) { return k, allowed }

// Join cuts both ends of each series alike.
func (k Baryon) Join(solos []Solo, needed Class, allowed []Class) (Options, []Class) {
	for _, solo := range solos {
		solo.Draft.TMax = min(solo.Draft.TMax, solo.Draft.Sink-solo.Start)
	}
	return k.TwoPoint.Join(solos, needed, allowed)
}

type baryon struct{ *twoPoint }

func (m baryon) Traits() Traits {
	traits := m.twoPoint.Traits()
	traits.Backward = true
	return traits
}

func (m baryon) Space(class Class, start int) genome.Space {
	space := m.twoPoint.Space(class, start)
	space.MaxSpectrum = 1
	return space
}

// elapsed is the time that a state of some spectrum takes to reach the slice t.
func elapsed(c *series.Series, spectrum uint8, t int) int {
	if spectrum > 0 {
		return c.Sink - t
	}
	return t
}
