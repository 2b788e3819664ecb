package report

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/list"
)

// statisticalPrefix starts the names of the arrays of fit.Samples.Statistical.
const statisticalPrefix = "statistical_"

// sampleTable is a table of samples with its name in an .npz file.
type sampleTable struct {
	name string
	rows *[][]float64
}

func tablesOf(s *fit.Samples, prefix string) []sampleTable {
	return []sampleTable{
		{prefix + "energies", &s.Energies}, {prefix + "amplitudes", &s.Amplitudes},
		{prefix + "matrix_elements", &s.MatrixElements}, {prefix + "overlaps", &s.Overlaps},
	}
}

// tableArrays leaves out the tables that are empty.
func tableArrays(tables []sampleTable) (arrays []array) {
	for _, t := range tables {
		if rows := *t.rows; len(rows) > 0 && len(rows[0]) > 0 {
			arrays = append(arrays, array{t.name, rows})
		}
	}
	return arrays
}

// readSamples undoes takeSamples, but for the χ² of the rows.
func (f *Fit) readSamples(path string) (s fit.Samples, err error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return s, err
	}
	defer archive.Close()
	var central []float64
	var failed []bool
	_, centralErr := readArray(archive, "central_energies", &central)
	_, failedErr := readArray(archive, "failed", &failed)
	if err := errors.Join(centralErr, failedErr); err != nil {
		return s, err
	}
	if !slices.Equal(central, list.Map(f.States, func(s fit.State) float64 { return s.Energy })) {
		return s, errors.New("they are from another run")
	}
	var statistical fit.Samples
	for _, t := range slices.Concat(tablesOf(&s, ""), tablesOf(&statistical, statisticalPrefix)) {
		var values []float64
		switch shape, err := readArray(archive, t.name, &values); {
		case errors.Is(err, fs.ErrNotExist) && t.rows != &s.Energies:
		case err != nil:
			return s, err
		case len(shape) != 2 || shape[0] != len(failed) || shape[1] < 1:
			return s, fmt.Errorf("%s has the shape %v, for %d resamples", t.name, shape, len(failed))
		default:
			*t.rows = slices.Collect(slices.Chunk(values, shape[1]))
		}
	}
	if statistical.Energies != nil {
		s.Statistical = &statistical
	}
	for row := range failed {
		if failed[row] {
			s.Failed = append(s.Failed, row)
		}
	}
	return s, nil
}

func readArray[T any](archive *zip.ReadCloser, name string, into *[]T) (shape []int, err error) {
	entry, err := archive.Open(name + ".npy")
	if err != nil {
		return nil, err
	}
	defer entry.Close()
	info, err := entry.Stat()
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(entry)
	reader, err := npy.NewReader(buffered)
	if err != nil {
		return nil, err
	}
	shape, size := reader.Header.Descr.Shape, 1.0
	for _, length := range shape {
		size *= float64(length)
	}
	if reader.Header.Descr.Fortran || slices.Min(append([]int{0}, shape...)) < 0 || size > float64(info.Size()) {
		return nil, fmt.Errorf("%s is not as evofit writes it", name)
	}
	if err := reader.Read(into); err != nil {
		return nil, err
	}
	_, err = io.Copy(io.Discard, buffered) // The checksum is tested at the end.
	return shape, err
}

// setDerived names the samples of each estimate, and returns their arrays.
func (d *Document) setDerived(request derive.Request, results derive.Results) (arrays []array) {
	d.Results, d.Provenance.Request = results, request
	var names []string
	var estimates []*derive.Estimate
	add := func(name string, e *derive.Estimate) {
		if e != nil && len(e.Samples.Values) > 0 {
			names, estimates = append(names, name), append(estimates, e)
		}
	}
	for i := range d.Derived {
		add(d.Derived[i].Name, &d.Derived[i].Estimate)
	}
	for i := range d.Dispersions {
		line := &d.Dispersions[i]
		add(line.Pattern+".mass", &line.Mass)
		add(line.Pattern+".c2", &line.C2)
		add(line.Pattern+".anisotropy", line.Anisotropy)
	}
	for i, stem := range folder.Stems(names) {
		e := estimates[i]
		e.Array = stem
		arrays = append(arrays, array{stem, e.Samples.Values}, array{stem + "@failed", e.Samples.Failed}, array{stem + "@central", []float64{e.Value}})
		if len(e.Budget.Inputs) > 0 {
			arrays = append(arrays, array{stem + "@fixed_inputs", e.Samples.FixedInputs})
		}
	}
	return arrays
}

func writeDerivedSamples(out *folder.Folder, arrays []array) error {
	if len(arrays) == 0 {
		return nil
	}
	return out.Write(folder.DerivedSamples, func(file io.Writer) error { return writeNPZ(file, arrays) })
}
