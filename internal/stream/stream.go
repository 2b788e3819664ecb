// Package stream derives independent random streams from a run's seed. A stream is named by what
// it is for, never by who runs it, so work gives the same bits wherever it is done.
package stream

// Key returns the two words that seed a [math/rand/v2.PCG].
func Key(seed uint64, name string, first, second int) (uint64, uint64) {
	state := mix(seed)
	for i := range len(name) {
		state = mix(state ^ uint64(name[i]))
	}
	state = mix(mix(state^uint64(first)) ^ uint64(second))
	return state, mix(state)
}

// mix is the SplitMix64 step of Steele, Lea and Flood.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
