package report

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"
)

// A part is a file that a campaign's page loads on demand. It is a script that hands over pieces of
// HTML, because a page that was opened from disk may load scripts, but may not fetch data.
const (
	partsDir = "report_files" // as in report.js
	// channelsInPart trades the number of files against the time to open a channel.
	channelsInPart = 16
	// channelsPlotted is the most channels whose overview is drawn without being asked for.
	channelsPlotted = 300
)

// moveToParts leaves in the page what is small for any number of channels, and their table.
func (p *page) moveToParts(out *folder) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	d := p.Document
	p.Channels, p.ChannelsInPart = nil, channelsInPart
	for first := 0; first < len(d.Channels); first += channelsInPart {
		group.Go(func() error {
			pieces := map[string]any{}
			for i := first; i < min(first+channelsInPart, len(d.Channels)); i++ {
				pieces[channelLink(i)] = d.pageChannel(i)
			}
			return writePart(out, fmt.Sprint("channels-", first/channelsInPart), "channel", pieces)
		})
	}
	if len(d.Channels) > channelsPlotted {
		plots := p.Overview[1:]
		p.Overview, p.Folded = p.Overview[:1], true
		group.Go(func() error { return writePart(out, "plots", "sections", map[string]any{"plots": plots}) })
	}
	return group.Wait()
}

// writePart puts each piece through the template of the given name.
func writePart(out *folder, name, layout string, pieces map[string]any) error {
	texts := map[string]string{}
	for id, piece := range pieces {
		var text strings.Builder
		if err := pageLayout().ExecuteTemplate(&text, layout, piece); err != nil {
			return err
		}
		texts[id] = text.String()
	}
	return out.write(filepath.Join(partsDir, name+".js"), func(w io.Writer) error {
		var text strings.Builder
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(texts); err != nil {
			return err
		}
		_, err := fmt.Fprintf(w, "takePieces(%s);\n", text.String())
		return err
	})
}
