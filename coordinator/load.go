package coordinator

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// load reads channels in the background, one ahead of need.
func (r *run) load(ctx context.Context, indices []int) <-chan *openChannel {
	r.waiting = len(indices)
	loaded := make(chan *openChannel)
	go func() {
		for _, index := range indices {
			if ctx.Err() != nil {
				return
			}
			ch := &openChannel{index: index, id: index, name: r.job.Names[index], holders: map[*member]int{}}
			if ch.loadErr = wire.Guard(func() error { return ch.load(r.job) }); ch.loadErr == nil {
				ch = r.resume(ch)
			}
			select {
			case loaded <- ch:
			case <-ctx.Done():
			}
		}
	}()
	return loaded
}

func (ch *openChannel) load(job Job) error {
	channel, err := job.Load(ch.index)
	if ch.spectrum = channel.Spectrum != nil; err != nil {
		return err
	}
	open := &pb.Open{Seed: job.Seed}
	ch.addBriefing(&pb.Order{Kind: &pb.Order_Open{Open: open}})
	if ch.spectrum == (channel.Fit != nil) {
		return errors.New("a channel must be either a fit or a spectrum")
	}
	if ch.spectrum {
		text, err := json.Marshal(channel.Spectrum)
		open.Kind = &pb.Open_Spectrum{Spectrum: text}
		return err
	}
	// Nodes see the name as JSON leaves it, which is as UTF-8.
	ch.name, ch.config = string([]rune(channel.Fit.Name)), channel.Search.WithDefaults()
	message, err := wire.EncodeChannel(*channel.Fit, ch.config)
	open.Kind = &pb.Open_Fit{Fit: message}
	return errors.Join(err, ch.config.Validate())
}
