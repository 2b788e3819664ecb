package hdf5

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

// entry is a dataset that may hold correlators, or a link to another file.
type entry struct {
	dataset
	// path is the dataset's place in the file, and name what users call it.
	path, name string
	external   bool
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
	slices.SortFunc(links, func(a, b link) int { return compareNames(a.name, b.name) })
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
		} else if slices.Contains(ancestors, l.address) {
			continue
		} else if o := f.readObject(l.address); !o.has(messageLayout) {
			f.walk(o, e.path+"/", gammaName(o, prefix), append(ancestors, l.address), found)
		} else if e.dataset = newDataset(o); e.holdsNumbers() {
			*found = append(*found, e)
		}
	}
}

func newDataset(o object) dataset {
	d := dataset{object: o, element: parseDatatype(o.get(messageDatatype))}
	d.shape, d.limits = parseExtents(o.get(messageDataspace))
	return d
}

// holdsNumbers is false for text, integers and scalars, which describe correlators at most.
func (d dataset) holdsNumbers() bool {
	return (len(d.element.parts) > 0 || d.element.unreadable != "") && product(d.shape...) > 1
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

var configurationName = regexp.MustCompile(`(?i)^(?:cfg|cnfg|conf|config|configuration|traj|trajectory)[-_. ]?\d+$`)

// withoutConfiguration removes a part such as "cfg_100" from a path, and says whether there was one.
func withoutConfiguration(name string) (string, bool) {
	parts := strings.Split(name, "/")
	i := slices.IndexFunc(parts, configurationName.MatchString)
	if i < 0 {
		return name, false
	}
	return cmp.Or(path.Join(slices.Delete(parts, i, i+1)...), "correlator"), true
}

// compareNames orders the numbers within names by their value: cfg20 comes before cfg100.
func compareNames(a, b string) int {
	for x, y := a, b; x != "" && y != ""; {
		m, n := leadingDigits(x), leadingDigits(y)
		if m == 0 || n == 0 {
			m, n = 1, 1
		}
		p, q := strings.TrimLeft(x[:m], "0"), strings.TrimLeft(y[:n], "0")
		if order := cmp.Or(cmp.Compare(len(p), len(q)), strings.Compare(p, q)); order != 0 {
			return order
		}
		x, y = x[m:], y[n:]
	}
	return strings.Compare(a, b)
}

func leadingDigits(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
