package coordinator

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// load reads channels in the background, one ahead of need.
func (r *run) load(ctx context.Context, indices []int) <-chan *flight {
	r.waiting = len(indices)
	loaded := make(chan *flight)
	go func() {
		for _, index := range indices {
			if ctx.Err() != nil {
				return
			}
			f := &flight{index: index, name: r.job.Names[index], holders: map[*member]int{}}
			if f.loadErr = wire.Guard(func() error { return f.load(r.job) }); f.loadErr == nil {
				f = r.resume(f)
			}
			select {
			case loaded <- f:
			case <-ctx.Done():
			}
		}
	}()
	return loaded
}

func (f *flight) load(job Job) error {
	channel, err := job.Load(f.index)
	if f.spectrum = channel.Spectrum != nil; err != nil {
		return err
	}
	open := &pb.Open{Seed: job.Seed}
	f.addBriefing(&pb.Order{Kind: &pb.Order_Open{Open: open}})
	if f.spectrum == (channel.Fit != nil) {
		return errors.New("a channel must be either a fit or a spectrum")
	}
	if f.spectrum {
		text, err := json.Marshal(channel.Spectrum)
		open.Kind = &pb.Open_Spectrum{Spectrum: text}
		return err
	}
	// The name keys the random numbers. Nodes see it as JSON leaves it, which is as UTF-8.
	f.name, f.config = string([]rune(channel.Fit.Name)), channel.Search.WithDefaults()
	message, err := wire.EncodeChannel(*channel.Fit, f.config)
	open.Kind = &pb.Open_Fit{Fit: message}
	return errors.Join(err, f.config.Validate())
}
