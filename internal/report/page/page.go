// Package page writes report.html, which needs no network. Only a campaign's needs other files.
package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"iter"
	"strconv"
	"strings"
	"sync"

	"github.com/evofit/evofit/internal/report/folder"
)

var (
	//go:embed report.html
	markup string
	//go:embed report.css
	style string
	//go:embed report.js
	script string
)

const (
	// warningsShown is how many warnings stand open at the top of the page, and warningsListed how
	// many more are listed there. Each channel shows all of its own.
	warningsShown, warningsListed = 8, 500
	// channelsOpen is the most channels for which the page starts with all of them open.
	channelsOpen = 3
)

var layout = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(markup)) })

// Content is what a page shows. Sections and tables are whatever has the fields that report.html uses.
type Content struct {
	// Tally sums up the channels, and Unfinished counts those that the run has yet to finish.
	Tally             string
	Unfinished        int
	Version, DataHash string
	Seed              uint64
	Warnings          []Warning
	// Table has a row for each channel, and Plots show them all.
	Table, Plots any
	// Derived shows what was derived from them.
	Derived any
	Names   []string
	// Channel makes the channel of each of Names when it is needed, because figures take far more memory
	// than results. It may be called from several goroutines.
	Channel func(index int) Channel
	// Campaign puts the channels into files of their own.
	Campaign bool
}

// Warning belongs to the channel of this name and Link.
type Warning struct{ Channel, Link, Text string }

// Channel is one channel's share of a page.
type Channel struct {
	Name, Link, Status, Class, Quality, Settings string
	Warnings, Notes                              []string
	Sections                                     any
	// Open is set by the page.
	Open bool
}

// Link is the place in the page of the channel with this index.
func Link(index int) string { return "channel-" + strconv.Itoa(index) }

// DerivedLink is the place in the page of Content.Derived.
const DerivedLink = "derived"

// view is what the template sees.
type view struct {
	Content
	Title                       string
	FirstWarnings, MoreWarnings []Warning
	UnlistedWarnings            int
	// Folded says that the Plots lie in a part.
	Folded         bool
	ChannelsInPart int
	// Open says that the channels are few enough to start open.
	Open   bool
	Style  template.CSS
	Script template.JS
	// ScriptHash lets the browser run our script, the parts that it loads, and no other.
	ScriptHash string
}

// All yields the channels, one at a time.
func (v view) All() iter.Seq[Channel] {
	return func(yield func(Channel) bool) {
		for i := range v.Names {
			channel := v.Channel(i)
			if channel.Open = v.Open; !yield(channel) {
				return
			}
		}
	}
}

// Write writes the page, and a campaign's parts.
func Write(out *folder.Folder, content Content) error {
	hash := sha256.Sum256([]byte(script))
	warnings := content.Warnings
	shown, listed := min(len(warnings), warningsShown), min(len(warnings), warningsShown+warningsListed)
	v := view{
		Content: content, Title: fmt.Sprintf("%d channels", len(content.Names)), Open: len(content.Names) <= channelsOpen,
		FirstWarnings: warnings[:shown], MoreWarnings: warnings[shown:listed], UnlistedWarnings: len(warnings) - listed,
		Style: template.CSS(style), Script: template.JS(script), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	if v.Open {
		v.Title = strings.Join(content.Names, ", ")
	}
	if content.Campaign {
		if err := v.writeParts(out); err != nil {
			return err
		}
	}
	return out.Write(folder.Page, func(w io.Writer) error { return layout().Execute(w, v) })
}
