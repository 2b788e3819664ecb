package format

import (
	"archive/zip"
	"errors"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

func (r *reader) readNPZ(src *source) error {
	members, err := npzMembers(src)
	if err != nil {
		return err
	}
	extras, members, err := r.readExtras(src.place, members)
	if err != nil {
		return err
	}
	if extras.mean != nil {
		if err := r.addSavedMeans(src.place, extras); err != nil {
			return err
		}
	}
	for _, member := range members {
		name := memberName(member)
		if name == "arr_0" && len(members) == 1 {
			name = r.name
		}
		a, err := r.decodeMember(src.place, member, name, r.wantsAny)
		switch {
		case errors.Is(err, errNotNumbers):
			r.warnf(src.place, "left out %q, which does not hold plain numbers", name)
		case err != nil:
			return err
		case a.values != nil:
			if err := r.addNumPy(memberPlace(src.place, member), a, extras.firstT()); err != nil {
				return err
			}
		}
	}
	return nil
}

// wantsAny says whether an array has a selected element. Scalars are notes, not correlators.
func (r *reader) wantsAny(a array) bool {
	if len(a.shape) == 0 {
		return false
	}
	shape := r.withConfigAxis(a.shape)
	time := timeAxis(shape)
	axes := slices.Concat(shape[1:time], shape[time+1:])
	elements, _ := product(axes)
	for element := range min(elements, maxCorrelators) {
		if r.keeps(elementName(a.name, axes, element)) {
			return true
		}
	}
	return false
}

func npzMembers(src *source) ([]*zip.File, error) {
	content, size, err := src.whole()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(content, size)
	if err != nil {
		return nil, src.errorf("the npz archive is damaged or cut short: %w", err)
	}
	allowance := uint64(freeExpansion + maxExpansion*size)
	for _, member := range archive.File {
		switch {
		case member.Name == "[Content_Types].xml", member.Name == "mimetype":
			return nil, src.errorf("is a spreadsheet's workbook, which evofit does not read; save the sheet as CSV")
		case member.UncompressedSize64 > allowance:
			return nil, src.failed(errExpansion)
		}
		allowance -= member.UncompressedSize64
	}
	members := slices.DeleteFunc(archive.File, func(f *zip.File) bool { return !strings.HasSuffix(f.Name, ".npy") })
	if len(members) == 0 {
		return nil, src.errorf("is a zip archive without NumPy arrays; unpack it first")
	}
	return members, nil
}

func memberName(member *zip.File) string {
	return norm.NFC.String(strings.TrimSuffix(member.Name, ".npy"))
}

func memberPlace(archive place, member *zip.File) place {
	return place{file: archive.file + "[" + strconv.Quote(memberName(member)) + "]"}
}

func (r *reader) decodeMember(archive place, member *zip.File, name string, wanted func(array) bool) (array, error) {
	at := memberPlace(archive, member)
	stream, err := member.Open()
	if err != nil {
		return array{}, at.failed(err)
	}
	defer stream.Close()
	return r.decodeNPY(at, name, stream, wanted)
}

// extras are the arrays of an npz file whose names give them a meaning.
type extras struct{ times, mean, stdErr, covariance []float64 }

func (e extras) firstT() int {
	if len(e.times) == 0 {
		return 0
	}
	return int(e.times[0])
}

// readExtras reads the arrays t, mean, err and cov, and returns the other members.
func (r *reader) readExtras(at place, members []*zip.File) (e extras, rest []*zip.File, err error) {
	for _, member := range members {
		target, axes := &e.times, 1
		switch word := simplify(memberName(member)); {
		case timeHeading.MatchString(word):
		case word == "mean":
			target = &e.mean
		case errorHeading.MatchString(word):
			target = &e.stdErr
		case word == "cov", word == "covariance":
			target, axes = &e.covariance, 2
		default:
			rest = append(rest, member)
			continue
		}
		a, err := r.decodeMember(at, member, "", func(a array) bool { return len(a.shape) == axes })
		if err != nil {
			return extras{}, nil, err
		}
		if *target = a.values; a.values == nil {
			rest = append(rest, member)
		}
	}
	for i, t := range e.times {
		if !isWhole(t) || t != e.times[0]+float64(i) || t > maxTimes || t < -maxTimes {
			return extras{}, nil, at.errorf("the array of times has %g at index %d; times must be whole numbers that rise by 1", t, i)
		}
	}
	return e, rest, nil
}

func (r *reader) addSavedMeans(at place, e extras) error {
	m := &means{name: r.name, at: at, mean: e.mean, stdErr: e.stdErr}
	if r.several {
		m.name = stem(at.file)
	}
	if !r.keeps(m.name) {
		return nil
	}
	for i := range e.mean {
		m.times = append(m.times, e.firstT()+i)
	}
	m.matrix = slices.Collect(slices.Chunk(e.covariance, len(e.mean)))
	return r.addMeans(m)
}
