package job

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
)

// A fit pairs rows by position, and takes correlators with one label and equally many rows to be
// measured together. This file makes that true of configurations whose numbers are known.

// The least fraction of their configurations that correlators keep, in order to share them all.
// Within a channel, data that are kept apart count as independent although they are not, which is
// worth half of them to avoid. Between channels only the errors of differences are at stake.
const (
	leastSharedInChannel = 0.5
	leastSharedInRun     = 0.9
)

// pairing is how a part's rows are to be taken.
type pairing struct {
	own gather.Identity
	// shared holds the configurations to use, and is nil for all.
	shared []raw.Config
	// apart is added to the ensemble's label.
	apart string
}

func (p pairing) apply(c sample.Correlator) sample.Correlator {
	if p.shared != nil {
		c = p.own.Restrict(c, p.shared)
	}
	return c
}

// holder is a part whose configurations are known.
type holder struct {
	*part
	channel *channel
	options *options
	set     *configSet
}

// configSet is a list of configurations. Holders of the same list have the same pointer.
type configSet struct {
	numbering
	ids []raw.Config
}

// numbering tells apart lists whose numbers do not mean the same configurations.
type numbering struct {
	label, origin string
	counted       int
}

type configSets map[string]*configSet

func (sets configSets) of(n numbering, ids []raw.Config) *configSet {
	key := fmt.Sprint(n, gather.Label(ids))
	if sets[key] == nil {
		sets[key] = &configSet{n, ids}
	}
	return sets[key]
}

// pair lets correlators on nearly the same configurations use those that they share, and keeps any
// others apart. It tells each channel which it did.
func (cat *catalog) pair(warn func(string)) {
	sets := configSets{}
	all := cat.holders(sets)
	for from, to := 0, 0; from < len(all); from = to {
		for to < len(all) && all[to].channel == all[from].channel {
			to++
		}
		sets.share(all[from:to], leastSharedInChannel, func(_, _ *holder) bool { return true })
	}
	sets.share(all, leastSharedInRun, func(a, b *holder) bool { return a.source == b.source || len(a.set.ids) == len(b.set.ids) })
	findUnpaired(all)
	said, told := map[string]bool{}, map[*channel]bool{}
	remark := func(h *holder, format string, args ...any) {
		if h.channel.unpaired != nil {
			return
		}
		message := fmt.Sprintf(format, args...)
		if !told[h.channel] {
			told[h.channel], h.channel.remarks = true, append(h.channel.remarks, message)
		}
		if !said[format] {
			said[format] = true
			warn(h.source.String() + ": " + message)
		}
	}
	keepApart(all, remark)
	for _, h := range all {
		if len(h.set.ids) < len(h.own.IDs) {
			h.shared = h.set.ids
			remark(h, "%q and others lie on different configurations, so of its %d only the %d that they share are used", h.name(), len(h.own.IDs), len(h.shared))
		}
		if h.shared != nil || h.apart != "" {
			clear(cat.examined[h.source])
		}
	}
}

// findUnpaired marks the three-point fits whose correlators would be taken as independent. A matrix
// element is a ratio of them, so its error would be wrong.
func findUnpaired(all []*holder) {
	firstOfChannel := map[*channel]*holder{}
	for _, h := range all {
		c := h.channel
		if c.rule.threePoint == nil || c.unpaired != nil {
			continue
		}
		first := cmp.Or(firstOfChannel[c], h)
		firstOfChannel[c] = first
		pairedInOrder := h.set.label != "" && h.set.origin == "" && len(h.set.ids) == len(first.set.ids)
		if h.set != first.set && h.set.numbering == first.set.numbering && !pairedInOrder {
			c.unpaired = fmt.Errorf("%s has %d configurations and %s has %d, of which they share %d; a three-point fit needs the same ones in all, "+
				"so give those, or one --ensemble label if equally many are only numbered differently",
				first.part, len(first.own.IDs), h.part, len(h.own.IDs), len(gather.Shared(first.own.IDs, h.own.IDs)))
		}
	}
}

// holders lists the parts whose configurations are known, channel by channel. Rows without numbers
// take part only if another correlator of as many has lost some.
func (cat *catalog) holders(sets configSets) (all []*holder) {
	positions := map[int]*gather.Identity{}
	cat.eachPart(func(h *holder) {
		if own := h.source.Identities[h.index]; own.Counted > 0 && own.IDs != nil && positions[own.Counted] == nil {
			positions[own.Counted] = &gather.Identity{IDs: gather.Positions(own.Counted), Counted: own.Counted}
		}
	})
	type key struct {
		own   *gather.Identity
		label string
	}
	known := map[key]*configSet{}
	cat.eachPart(func(h *holder) {
		own := h.source.Identities[h.index]
		if own.IDs == nil {
			own = positions[own.Counted]
		}
		if own == nil {
			return
		}
		k := key{own, h.options.ensemble}
		if known[k] == nil {
			known[k] = sets.of(numbering{k.label, own.Origin, own.Counted}, own.IDs)
		}
		h.own, h.set, all = *own, known[k], append(all, h)
	})
	return all
}

func (cat *catalog) eachPart(visit func(*holder)) {
	for _, c := range cat.channels {
		for _, m := range c.members {
			for i := range m.parts {
				visit(&holder{part: &m.parts[i], channel: c, options: &m.options})
			}
		}
	}
}

// share gathers the holders' lists into clusters, each of which keeps at least a fraction of its
// longest list, and gives every holder the configurations that its cluster has in common.
func (sets configSets) share(holders []*holder, least float64, related func(a, b *holder) bool) {
	type cluster struct {
		members []*holder
		common  *configSet
		longest int
	}
	var clusters []*cluster
	clusterOf := map[*configSet]*cluster{}
	// Resamples cannot be left out one by one: each depends on all configurations.
	holders = slices.DeleteFunc(slices.Clone(holders), func(h *holder) bool { return h.options.resampled != "" })
	for _, h := range holders {
		for _, c := range clusters {
			if clusterOf[h.set] != nil || c.common.numbering != h.set.numbering || !slices.ContainsFunc(c.members, func(m *holder) bool { return related(m, h) }) {
				continue
			}
			common, longest := gather.Shared(c.common.ids, h.set.ids), max(c.longest, len(h.set.ids))
			if float64(len(common)) >= max(2, least*float64(longest)) {
				c.common, c.longest, clusterOf[h.set] = sets.of(h.set.numbering, common), longest, c
			}
		}
		if clusterOf[h.set] == nil {
			clusterOf[h.set] = &cluster{common: h.set, longest: len(h.set.ids)}
			clusters = append(clusters, clusterOf[h.set])
		}
		c := clusterOf[h.set]
		if n := len(c.members); n == 0 || c.members[n-1].set != h.set || c.members[n-1].source != h.source {
			c.members = append(c.members, h)
		}
	}
	for _, h := range holders {
		h.set = clusterOf[h.set].common
	}
}

// keepApart labels the lists that a fit would take for one because they are equally long, unless the
// user has given them one label. It remarks on those, and on lists that differ within a channel.
func keepApart(all []*holder, remark func(h *holder, format string, args ...any)) {
	type lookalike struct {
		label, origin string
		length        int
	}
	firstAlike, firstOfChannel := map[lookalike]*holder{}, map[*channel]*holder{}
	for _, h := range all {
		k := lookalike{h.set.label, h.set.origin, len(h.set.ids)}
		firstAlike[k], firstOfChannel[h.channel] = cmp.Or(firstAlike[k], h), cmp.Or(firstOfChannel[h.channel], h)
		alike, fellow := firstAlike[k], firstOfChannel[h.channel]
		differs := alike.set != h.set && (alike.set.counted == h.set.counted)
		switch {
		case differs && h.set.label != "" && h.set.origin == "":
			remark(h, "%q and %q have configurations of different numbers but one --ensemble, so they are paired in order", h.name(), alike.name())
		case differs:
			h.apart = gather.Label(h.set.ids)
			remark(h, "%q and %q have equally many configurations, but not the same, so they are kept apart and taken as independent; "+
				"one --ensemble label pairs them in order", h.name(), alike.name())
		case fellow.set.numbering == h.set.numbering && fellow.set != h.set:
			remark(h, "%q has %d configurations and %q has %d, and they share too few; all are kept, but the two are taken as independent",
				h.name(), len(h.set.ids), fellow.name(), len(fellow.set.ids))
		}
	}
}
