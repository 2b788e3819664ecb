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
	"sync"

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
	// warningsShown is how many warnings stand open at the top of the page, and warningsListed how
	// many more are listed there. Each channel shows all of its own.
	warningsShown, warningsListed = 8, 500
	// channelsOpen is the most channels for which the page starts with all of them open.
	channelsOpen = 3
)

var pageLayout = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(pageTemplate)) })

// page is what the template sees.
type page struct {
	*Document
	Title, Tally           string
	Warnings, MoreWarnings []channelWarning
	UnlistedWarnings       int
	Overview               []section
	// Folded says that the overview's plots lie in a part.
	Folded bool
	// Channels are made one at a time, because their figures take far more memory than results.
	// A campaign's lie in parts instead, ChannelsInPart in each.
	Channels       iter.Seq[pageChannel]
	ChannelsInPart int
	// Open says that the channels are few enough to start open.
	Open   bool
	Style  template.CSS
	Script template.JS
	// ScriptHash lets the browser run our script, the parts that it loads, and no other.
	ScriptHash string
}

type channelWarning struct{ Channel, Link, Text string }

type pageChannel struct {
	outline
	Link, Class, Settings string
	Sections              []section
	Open                  bool
}

// writePage writes report.html, which needs no network. Only a campaign's needs other files.
func (d *Document) writePage(out *folder) error {
	hash := sha256.Sum256([]byte(pageScript))
	warnings := d.warnings()
	shown, listed := min(len(warnings), warningsShown), min(len(warnings), warningsShown+warningsListed)
	p := page{
		Document: d, Title: fmt.Sprintf("%d channels", len(d.Channels)), Tally: d.tally(),
		Warnings: warnings[:shown], MoreWarnings: warnings[shown:listed], UnlistedWarnings: len(warnings) - listed,
		Overview: kinds[d.Kind].overview(d), Channels: d.pageChannels, Open: len(d.Channels) <= channelsOpen,
		Style: template.CSS(pageStyle), Script: template.JS(pageScript), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	if p.Open {
		p.Title = strings.Join(mapped(d.Channels, func(c Channel) string { return c.outline().Name }), ", ")
	}
	if len(d.Channels) > ManyChannels {
		if err := p.moveToParts(out); err != nil {
			return err
		}
	}
	return out.write(pageFile, func(w io.Writer) error { return pageLayout().Execute(w, p) })
}

// warnings puts those of channels that are not ok first.
func (d *Document) warnings() []channelWarning {
	var grave, others []channelWarning
	for i, channel := range d.Channels {
		o := channel.outline()
		list := &grave
		if o.Status == fit.StatusOK {
			list = &others
		}
		for _, text := range o.Warnings {
			*list = append(*list, channelWarning{o.Name, channelLink(i), text})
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
	for i := range d.Channels {
		if !yield(d.pageChannel(i)) {
			return
		}
	}
}

func (d *Document) pageChannel(index int) pageChannel {
	channel := d.Channels[index]
	c := pageChannel{outline: channel.outline(), Link: channelLink(index), Open: len(d.Channels) <= channelsOpen}
	c.Class, c.Sections = statusCell(c.Status).Class, channel.sections(d.Scale)
	if settings := d.Provenance.Channels[index].Settings; settings != nil {
		text, _ := json.Marshal(settings) // result.json holds them, so they can be marshalled.
		c.Settings = string(text)
	}
	return c
}
