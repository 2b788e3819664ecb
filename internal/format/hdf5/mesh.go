package hdf5

import (
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/raw"
)

// meshOf reads the group "mesh" that TRIQS keeps beside a Green's function's dataset "data". It
// returns nil if the group is no such function.
func meshOf(function object) *raw.Mesh {
	mesh, found := function.child("mesh")
	if !found {
		return nil
	}
	// Before version 3.2 the temperature and the statistic stand in a group of their own.
	domain, found := mesh.child("domain")
	if !found {
		domain = mesh
	}
	tags := ""
	for _, name := range []string{"Format", "TRIQS_HDF5_data_scheme"} {
		tags += strings.Join(slices.Concat(mesh.texts(name), function.texts(name)), " ")
	}
	m := &raw.Mesh{Statistic: domain.childText("statistic")}
	beta, thermal := domain.childNumber("beta")
	positive, matsubara := mesh.childNumber("positive_freq_only")
	if !matsubara {
		positive, matsubara = mesh.childNumber("start_at_0")
	}
	_, legendre := domain.child("n_max")
	switch m.Beta, m.PositiveOnly = beta, positive != 0; {
	case !thermal && tags == "":
		return nil
	case !thermal, legendre, strings.Contains(tags, "Legendre"), strings.Contains(tags, "DLR"):
		m.Kind = raw.OtherMesh
	case matsubara, strings.Contains(tags, "ImFreq"):
		m.Kind = raw.FrequencyMesh
	case strings.Contains(tags, "ImTime"):
		m.Kind = raw.TimeMesh
	}
	return m
}

func (o object) child(name string) (object, bool) {
	if !o.has(messageLayout) {
		for _, l := range o.links() {
			if l.name == name && !l.external {
				return o.file.readObject(l.address), true
			}
		}
	}
	return object{}, false
}

// scalar returns the bytes of a dataset of one element, or nil if there is no such child.
func (o object) scalar(name string) (t datatype, element []byte) {
	child, found := o.child(name)
	if !found || !child.has(messageLayout) {
		return t, nil
	}
	d := newDataset(child)
	if product(d.shape...) != 1 || d.element.size > maxNameBytes {
		return t, nil
	}
	if len(d.shape) == 0 {
		d.shape, d.limits = []uint64{1}, []uint64{1}
	}
	for _, b := range d.blocks() {
		d.eachRow(b, func(_ []uint64, elements []byte) { element = slices.Clone(elements) })
	}
	return d.element, element
}

func (o object) childNumber(name string) (float64, bool) {
	t, element := o.scalar(name)
	if element == nil || len(t.parts) != 1 {
		return 0, false
	}
	var value [1]float64
	t.parts[0].Decode(value[:], element[t.parts[0].offset:], t.size)
	return value[0], true
}

func (o object) childText(name string) string {
	t, element := o.scalar(name)
	if element == nil {
		return ""
	}
	return strings.Join(readTexts(t, nil, o.file.over(element)), "")
}
