package coordinator

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// save has the recorder write the channels that have advanced, and the status.
func (r *run) save(state string) {
	folder := r.recorder.folder
	if folder == nil {
		return
	}
	snapshots := map[int]func() *pb.Progress{}
	for _, ch := range r.channels {
		if ch.unsaved {
			snapshots[ch.index], ch.unsaved = ch.snapshot(), false
		}
	}
	status := r.describe(state)
	r.status.Store(status)
	r.recorder.save(func() error {
		for index, snapshot := range snapshots {
			if err := folder.SaveProgress(index, snapshot()); err != nil {
				return err
			}
		}
		text, err := json.Marshal(status)
		if err != nil {
			return err
		}
		return folder.SaveStatus(text)
	})
}

// snapshot notes how far the channel is. The costly encoding is left to the function that it
// returns, which reads only what no longer changes.
func (ch *openChannel) snapshot() func() *pb.Progress {
	progress := &pb.Progress{Version: wire.Version(), Setup: ch.setup, Search: ch.found, Plan: ch.plan}
	if ch.rows != nil {
		progress.Blocks = ch.rows.sorted()
	}
	if ch.search == nil {
		return func() *pb.Progress { return progress }
	}
	s := ch.search
	first, epochs, ran, states := s.first, slices.Clone(s.epochs[s.first:]), slices.Clone(s.ran), slices.Clone(s.states)
	progress.FirstEpoch, progress.Milestones = uint32(first), wire.EncodeAll(s.milestones, wire.EncodeMilestone)
	return func() *pb.Progress {
		for i, state := range states {
			record := &pb.IslandProgress{State: state}
			for _, epoch := range epochs[:ran[i]-first] {
				record.Reports = append(record.Reports, wire.EncodeReport(epoch[i]))
			}
			progress.Islands = append(progress.Islands, record)
		}
		return progress
	}
}

// replay reports the channels that the checkpoint holds as finished, and returns the others.
func (r *run) replay(ctx context.Context) (others []int) {
	versions := map[string]bool{wire.Version(): true}
	for index, name := range r.job.Names {
		var outcome *Outcome
		var version string
		var err error
		if r.summary.Resumed && ctx.Err() == nil {
			outcome, version, err = readOutcome(r.recorder.folder, index)
		}
		if err != nil {
			r.log.Warn(fmt.Sprintf("channel %s is done again: %v", name, err))
		}
		if outcome == nil {
			others = append(others, index)
			continue
		}
		if !versions[version] {
			versions[version] = true
			r.log.Warn(fmt.Sprintf("the checkpoint's results of %s are kept; to fit them with this version, start afresh", version))
		}
		r.verdicts[index] = outcome.Status()
		r.unfinished--
		r.summary.Reused++
		r.recorder.report(*outcome)
	}
	switch {
	case !r.summary.Resumed:
	case r.recorder.folder.Changes != "":
		r.log.Info(fmt.Sprintf("updating the checkpoint (%s), with %d of %d channels kept", r.recorder.folder.Changes, r.summary.Reused, len(r.job.Names)))
	default:
		r.log.Info(fmt.Sprintf("resuming from the checkpoint, with %d of %d channels finished", r.summary.Reused, len(r.job.Names)))
		r.addEarlierTimes()
	}
	return others
}

func (r *run) addEarlierTimes() {
	var last Status
	if text, err := checkpoint.ReadStatus(r.options.Dir); err == nil && json.Unmarshal(text, &last) == nil {
		r.summary.Seconds, r.summary.WorkSeconds = last.Run.Seconds, last.Run.WorkSeconds
	}
}

// resume returns a channel as far advanced as the checkpoint has it. The loader calls it.
func (r *run) resume(fresh *openChannel) *openChannel {
	if !r.recorder.resumed() {
		return fresh
	}
	progress, err := r.recorder.folder.Progress(fresh.index)
	if progress != nil {
		ch := *fresh
		if err = ch.restore(progress, r.job.Seed); err == nil {
			ch.restored = true
			return &ch
		}
	}
	if err != nil {
		r.log.Warn(fmt.Sprintf("channel %s starts again: %v", fresh.name, err))
	}
	return fresh
}

// startAgain gives up what the checkpoint held of a channel, after a node has refused it.
func (r *run) startAgain(old *openChannel, cause string) {
	r.log.Warn(fmt.Sprintf("channel %s starts again: %s", old.name, cause))
	r.release(old)
	ch := &openChannel{
		index: old.index, id: old.index + len(r.job.Names),
		name: old.name, spectrum: old.spectrum, config: old.config, holders: map[*member]int{},
	}
	ch.addBriefing(&pb.Order{Kind: old.briefing[0].Message.(*pb.Order).GetKind()})
	r.channels[ch.id] = ch
	r.proceed(ch, leastLoaded(r.members))
	for m := range old.holders {
		r.feed(m)
	}
}

func (ch *openChannel) restore(progress *pb.Progress, seed uint64) error {
	if progress.GetVersion() != wire.Version() {
		return fmt.Errorf("it was begun by %s, and only finished channels carry over", progress.GetVersion())
	}
	if progress.GetSetup() == nil {
		return errDamaged
	}
	ch.useSetup(progress.GetSetup())
	ch.found = progress.GetSearch()
	switch {
	case progress.GetPlan() != nil:
		if ch.usePlan(progress.GetPlan()) != nil || ch.rows.restore(progress.GetBlocks()) != nil {
			return errDamaged
		}
	case len(progress.GetIslands()) > 0:
		ch.search = newSearch(ch.config, seed)
		if ch.stage() != stageSearch || ch.search.restore(progress) != nil {
			return errDamaged
		}
	}
	return nil
}

func (s *search) restore(progress *pb.Progress) (err error) {
	s.first = int(progress.GetFirstEpoch())
	s.milestones, err = wire.DecodeAll(progress.GetMilestones(), wire.DecodeMilestone)
	if err != nil || len(progress.GetIslands()) != len(s.ran) || s.first > s.config.Generations {
		return errDamaged
	}
	s.epochs = make([][]island.Report, s.first)
	for i, record := range progress.GetIslands() {
		s.ran[i] = s.first
		for _, report := range record.GetReports() {
			if _, err := s.record(i, report); err != nil {
				return err
			}
		}
		if err := s.remember(i, record.GetState()); err != nil || (s.first > 0 && int(s.states[i].GetEpoch()) <= s.first) {
			return errDamaged
		}
	}
	s.whole = slices.Min(s.ran) // None of these epochs ended the search, or it would not be here.
	return nil
}
