package checkpoint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// itemsNamed is how many channels, and how many kinds of change, a message lists.
const itemsNamed = 4

// key hashes all that decides a channel's result.
func key(job *pb.Manifest, c *pb.StoredChannel) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%d %d %q %q %q %d",
		job.GetMethod(), job.GetSeed(), c.GetName(), c.GetDataHash(), c.GetSettings(), c.GetMinBin())))
}

// inherit gives each channel of job the files of its equal in old, which may be nil, or else a
// free number. It returns those that inherited.
func inherit(old, job *pb.Manifest) (kept []*pb.StoredChannel) {
	byKey := map[string]*pb.StoredChannel{}
	for _, c := range old.GetChannels() {
		byKey[key(old, c)] = c
	}
	var others []*pb.StoredChannel
	taken := map[uint32]bool{}
	for _, c := range job.GetChannels() {
		if equal := byKey[key(job, c)]; equal != nil && !taken[equal.GetNumber()] {
			c.Number, c.Format1Sum = equal.GetNumber(), equal.Format1Sum
			kept, taken[c.GetNumber()] = append(kept, c), true
		} else {
			others = append(others, c)
		}
	}
	free := uint32(0)
	for _, c := range others {
		for taken[free] {
			free++
		}
		c.Number, taken[free] = free, true
	}
	return kept
}

// describeChanges is empty only if the two jobs have the same keys in the same order.
func describeChanges(old, job *pb.Manifest) string {
	if slices.EqualFunc(old.GetChannels(), job.GetChannels(), func(a, b *pb.StoredChannel) bool { return key(old, a) == key(job, b) }) {
		return ""
	}
	var changes []string
	if old.GetSeed() != job.GetSeed() {
		changes = append(changes, wasAndIs("the seed", old.GetSeed(), job.GetSeed()))
	}
	if old.GetMethod() != job.GetMethod() {
		changes = append(changes, wasAndIs("the version of evofit's method", old.GetMethod(), job.GetMethod()))
	}
	changes = append(changes, channelChanges(old, job)...)
	return cmp.Or(firstFew(changes, "; "), "the channels come in another order")
}

// channelChanges has one entry for each kind of change, which names its channels.
func channelChanges(old, job *pb.Manifest) []string {
	var kinds []string
	names := map[string][]string{}
	note := func(kind string, c *pb.StoredChannel) {
		if names[kind] == nil {
			kinds = append(kinds, kind)
		}
		names[kind] = append(names[kind], string(c.GetName()))
	}
	before, now := byName(old), byName(job)
	for _, c := range job.GetChannels() {
		for _, kind := range differences(before[string(c.GetName())], c) {
			note(kind, c)
		}
	}
	for _, c := range old.GetChannels() {
		if now[string(c.GetName())] == nil {
			note("left out", c)
		}
	}
	for i, kind := range kinds {
		kinds[i] = firstFew(names[kind], ", ") + ": " + kind
	}
	return kinds
}

func byName(job *pb.Manifest) map[string]*pb.StoredChannel {
	channels := map[string]*pb.StoredChannel{}
	for _, c := range job.GetChannels() {
		channels[string(c.GetName())] = c
	}
	return channels
}

func differences(old, c *pb.StoredChannel) (kinds []string) {
	if old == nil {
		return []string{"new"}
	}
	if old.GetDataHash() != c.GetDataHash() {
		kinds = append(kinds, "other data")
	}
	if old.GetMinBin() != c.GetMinBin() {
		kinds = append(kinds, wasAndIs("the ensemble's bin size", old.GetMinBin(), c.GetMinBin()))
	}
	return append(kinds, settingChanges("", old.GetSettings(), c.GetSettings())...)
}

// settingChanges compares two JSON values, and objects field by field. An absent value is nil.
func settingChanges(name string, old, now json.RawMessage) (changes []string) {
	if bytes.Equal(old, now) {
		return nil
	}
	oldFields, wasObject := fieldsOf(old)
	fields, isObject := fieldsOf(now)
	if !wasObject || !isObject {
		show := func(value []byte) string { return cmp.Or(fmt.Sprintf("%.40s", value), "unset") }
		return []string{wasAndIs(cmp.Or(name, "the settings"), show(old), show(now))}
	}
	all := maps.Clone(fields)
	maps.Copy(all, oldFields)
	for _, field := range slices.Sorted(maps.Keys(all)) {
		changes = append(changes, settingChanges(strings.TrimPrefix(name+"."+field, "."), oldFields[field], fields[field])...)
	}
	return changes
}

func fieldsOf(value json.RawMessage) (fields map[string]json.RawMessage, isObject bool) {
	fields = map[string]json.RawMessage{}
	isObject = value == nil || (json.Unmarshal(value, &fields) == nil && fields != nil)
	return fields, isObject
}

func wasAndIs(what string, was, is any) string {
	return fmt.Sprintf("%s was %v and is %v", what, was, is)
}

func firstFew(items []string, separator string) string {
	if len(items) > itemsNamed {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:itemsNamed-1], separator), len(items)-itemsNamed+1)
	}
	return strings.Join(items, separator)
}
