package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
)

var (
	//go:embed page/report.html
	pageTemplate string
	//go:embed page/report.css
	pageStyle string
	//go:embed page/report.js
	pageScript string
)

const (
	// warningsShown is how many warnings stand open at the top of the page.
	warningsShown = 8
	// channelsOpen is the most channels for which the page starts with all of them open.
	channelsOpen = 3
)

// page is what the template sees.
type page struct {
	*Document
	Title, Tally           string
	Warnings, MoreWarnings []pageWarning
	Overview               []section
	// Channels are made one at a time, because their figures take far more memory than results.
	Channels iter.Seq[pageChannel]
	// Open says that the channels are few enough to start open.
	Open   bool
	Style  template.CSS
	Script template.JS
	// ScriptHash lets the browser run our script and no other.
	ScriptHash string
}

type pageWarning struct{ Channel, Link, Text string }

type pageChannel struct {
	outline
	Link, Class, Settings string
	Sections              []section
}

// writePage writes report.html, which needs no other file and no network.
func (d *Document) writePage(w io.Writer) error {
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(pageScript))
	warnings := d.pageWarnings()
	shown := min(len(warnings), warningsShown)
	p := page{
		Document: d, Title: fmt.Sprintf("%d channels", len(d.Channels)), Tally: d.tally(),
		Warnings: warnings[:shown], MoreWarnings: warnings[shown:],
		Overview: kinds[d.Kind].overview(d), Channels: d.pageChannels, Open: len(d.Channels) <= channelsOpen,
		Style: template.CSS(pageStyle), Script: template.JS(pageScript), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	if p.Open {
		p.Title = strings.Join(mapped(d.Channels, func(c Channel) string { return c.outline().Name }), ", ")
	}
	return layout.Execute(w, p)
}

// pageWarnings puts those of channels that are not ok first.
func (d *Document) pageWarnings() []pageWarning {
	var grave, others []pageWarning
	for i, channel := range d.Channels {
		o := channel.outline()
		list := &grave
		if o.Status == fit.StatusOK {
			list = &others
		}
		for _, text := range o.Warnings {
			*list = append(*list, pageWarning{o.Name, channelLink(i), text})
		}
	}
	return append(grave, others...)
}

// tally counts the channels of each status, the commonest first.
func (d *Document) tally() string {
	counts := map[fit.Status]int{}
	for _, channel := range d.Channels {
		counts[channel.outline().Status]++
	}
	statuses := slices.Sorted(maps.Keys(counts))
	slices.SortStableFunc(statuses, func(a, b fit.Status) int { return counts[b] - counts[a] })
	text := strings.Join(mapped(statuses, func(s fit.Status) string { return fmt.Sprint(counts[s], " ", s) }), ", ")
	if d.Scale != nil {
		text += fmt.Sprintf(" · 1/a = %s MeV", withError(d.Scale.MeV, d.Scale.Error))
	}
	return text
}

func (d *Document) pageChannels(yield func(pageChannel) bool) {
	for i, channel := range d.Channels {
		c := pageChannel{outline: channel.outline(), Link: channelLink(i)}
		c.Class, c.Sections = statusCell(c.Status).Class, channel.sections(d.Scale)
		if settings := d.Provenance.Channels[i].Settings; settings != nil {
			text, _ := json.Marshal(settings) // result.json holds them, so they can be marshalled.
			c.Settings = string(text)
		}
		if !yield(c) {
			return
		}
	}
}
