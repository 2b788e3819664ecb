package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
)

// Digest hashes correlators as read, so it depends on neither the files' format nor their place.
func Digest(correlators []sample.Correlator) (sum [sha256.Size]byte) {
	const valuesAtOnce = 512
	hash := sha256.New()
	buffer := new([8 * valuesAtOnce]byte)
	for _, c := range correlators {
		hash.Write(fmt.Appendf(nil, "%q %d %d %d %d %d %q %t\n",
			c.Name, c.FirstT, c.Times, len(c.Values), c.Period, c.Replicas, c.Ensemble, c.Gaussian))
		for values := range slices.Chunk(c.Values, valuesAtOnce) {
			for i, value := range values {
				if math.IsNaN(value) {
					value = math.NaN() // one bit pattern for every unmeasured slice
				}
				binary.LittleEndian.PutUint64(buffer[8*i:8*i+8], math.Float64bits(value))
			}
			hash.Write(buffer[:8*len(values)])
		}
	}
	hash.Sum(sum[:0])
	return sum
}
