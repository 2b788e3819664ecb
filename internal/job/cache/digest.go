package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"hash/crc32"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
)

// Digest hashes correlators as read, so it depends on neither the files' format nor their place.
func Digest(correlators []sample.Correlator) [sha256.Size]byte {
	hash := sha256.New()
	feed(hash, correlators)
	return [sha256.Size]byte(hash.Sum(nil))
}

// checksum is a far quicker Digest, which serves to notice that a file has changed.
func checksum(correlators []sample.Correlator) uint32 {
	hash := crc32.NewIEEE()
	feed(hash, correlators)
	return hash.Sum32()
}

func feed(hash hash.Hash, correlators []sample.Correlator) {
	const valuesAtOnce = 512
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
}
