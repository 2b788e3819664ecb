package page

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/evofit/evofit/internal/report/folder"
)

// A part is a file that a campaign's page loads on demand. It is a script that hands over pieces of
// HTML, because a page that was opened from disk may load scripts, but may not fetch data.
const (
	// channelsInPart trades the number of files against the time to open a channel.
	channelsInPart = 16
	// channelsPlotted is the most channels whose overview is drawn without being asked for.
	channelsPlotted = 300
)

// writeParts leaves in the page what is small for any number of channels, and their table.
func (v *view) writeParts(out *folder.Folder) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	v.ChannelsInPart, v.Folded = channelsInPart, len(v.Names) > channelsPlotted
	for first := 0; first < len(v.Names); first += channelsInPart {
		group.Go(func() error {
			pieces := map[string]any{}
			for i := first; i < min(first+channelsInPart, len(v.Names)); i++ {
				pieces[Link(i)] = v.Channel(i)
			}
			return writePart(out, fmt.Sprint("channels-", first/channelsInPart), "channel", pieces)
		})
	}
	if v.Folded {
		group.Go(func() error { return writePart(out, "plots", "sections", map[string]any{"plots": v.Plots}) })
	}
	return group.Wait()
}

// writePart puts each piece through the template named form.
func writePart(out *folder.Folder, name, form string, pieces map[string]any) error {
	texts := map[string]string{}
	for id, piece := range pieces {
		var text strings.Builder
		if err := layout().ExecuteTemplate(&text, form, piece); err != nil {
			return err
		}
		texts[id] = text.String()
	}
	return out.Write(filepath.Join(folder.Parts, name+".js"), func(w io.Writer) error {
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
