package hdf5

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
)

// entry is a dataset that may hold correlators, or a link to another file.
type entry struct {
	dataset
	// path is the dataset's place in the file, and name what users call it.
	path, name string
	external   bool
	mesh       *raw.Mesh
}

// entries lists the floating-point arrays of the whole file, in the order of their names.
func (f *file) entries() []entry {
	var found []entry
	f.walk(f.readObject(f.root), "", "", []uint64{f.root}, &found)
	count := map[string]int{}
	for _, e := range found {
		count[e.name]++
	}
	for i, e := range found {
		if count[e.name] > 1 {
			found[i].name = e.path
		}
	}
	return found
}

// walk adds the arrays below a group. alias, if not empty, is the name of its dataset "corr".
func (f *file) walk(group object, prefix, alias string, ancestors []uint64, found *[]entry) {
	if len(ancestors) > maxDepth {
		f.fail("groups are nested more than %d deep, which is the limit", maxDepth)
	}
	links := group.links()
	slices.SortFunc(links, func(a, b link) int { return numeral.Compare(a.name, b.name) })
	for _, l := range links {
		e := entry{path: prefix + l.name, name: prefix + l.name, external: l.external}
		if len(e.path) > maxNameBytes || len(*found) >= maxNames {
			f.fail("the file passes the limit of %d datasets, or that of %d bytes in a name", maxNames, maxNameBytes)
		}
		if !f.spend(&f.metadataLeft, uint64(len(e.path))) {
			return
		}
		if l.name == "corr" {
			e.name = cmp.Or(alias, e.name)
		}
		if l.external {
			*found = append(*found, e)
		} else if slices.Contains(ancestors, l.address) || e.path == "#subsystem#" { // MATLAB's own
			continue
		} else if o := f.readObject(l.address); !o.has(messageLayout) {
			f.walk(o, e.path+"/", gammaName(o, prefix), append(ancestors, l.address), found)
		} else if e.dataset = newDataset(o); e.holdsNumbers() {
			if l.name == "data" {
				e.mesh = meshOf(group)
			}
			*found = append(*found, e)
		}
	}
}

func newDataset(o object) dataset {
	d := dataset{object: o, element: parseDatatype(o.get(messageDatatype))}
	d.shape, d.limits = parseExtents(o.get(messageDataspace))
	return d
}

// holdsNumbers is false for text, scalars and tables of integers. A vector of those may list times.
func (d dataset) holdsNumbers() bool {
	return (len(d.element.parts) > 0 || d.element.unreadable != "") && (d.element.class != classInteger || len(d.shape) == 1) && product(d.shape...) > 1
}

// gammaName names a Hadrons meson by its gamma matrices, since its number differs between runs.
func gammaName(group object, prefix string) string {
	sink := group.texts("gamma_snk")
	if len(sink) != 1 {
		return ""
	}
	source := group.texts("gamma_src")
	if len(source) != 1 {
		return ""
	}
	return fmt.Sprintf("%s%s.%s", prefix, sink[0], source[0])
}
