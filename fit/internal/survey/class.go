package survey

import (
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/spec"
)

// slicesPerFreedom is the number of early slices that a class may give up and still be preferred to
// one with oscillating states or with signs. Lattice artefacts spoil the first few, and the richer
// class would fit them with false states. A higher value would lose real ones. It is set by judgement.
const slicesPerFreedom = 3

func handicap(c model.Class) int {
	sum := 0
	for _, richer := range []bool{c.Oscillating, c.Signed} {
		if richer {
			sum += slicesPerFreedom
		}
	}
	return sum
}

// allowedClasses lists those that the settings allow and that include least, simplest first.
func allowedClasses(s spec.Settings, least model.Class) []model.Class {
	least.Oscillating = least.Oscillating || s.Oscillating == spec.On
	least.Signed = least.Signed || s.Amplitudes == spec.AmplitudesSigned
	var allowed []model.Class
	for _, c := range []model.Class{{}, {Oscillating: true}, {Signed: true}, {Oscillating: true, Signed: true}} {
		if (c.Oscillating || !least.Oscillating) && (c.Signed || !least.Signed) &&
			(!c.Oscillating || s.Oscillating != spec.Off) && (!c.Signed || s.Amplitudes != spec.AmplitudesPositive) {
			allowed = append(allowed, c)
		}
	}
	return allowed
}
