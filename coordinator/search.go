package coordinator

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

const (
	// maxLead is how many epochs an island may run beyond the last whole one.
	maxLead = 2
	// longSearch is the number of epochs from which one that is run in vain hardly counts.
	longSearch = 16
)

// search is the record of a channel's islands. From it any island can be started again anywhere:
// it holds each one's last state, and every migrant since.
type search struct {
	config island.Config
	key    island.Key

	epochs [][]island.Report // by epoch, then by island
	ran    []int             // the number of epochs that each island has reported
	whole  int               // the number that all have
	states []*pb.IslandState
	// Of the epochs before first only the milestones are left.
	first      int
	milestones []fit.Milestone
	// failure is the earliest so far. It counts only if the search gets as far as its epoch.
	failure *pb.Epoch

	hosts []*member
	// relay says that migrants may not be arriving directly.
	relay           bool
	began, advanced time.Time
}

func newSearch(config island.Config, seed uint64) *search {
	return &search{
		config: config, key: island.Key{Seed: seed},
		ran: make([]int, config.Islands), states: make([]*pb.IslandState, config.Islands), hosts: make([]*member, config.Islands),
	}
}

func (s *search) keyOf(i int) island.Key {
	key := s.key
	key.Island = i
	return key
}

// record notes a report, unless it is known: an island that was started again repeats itself.
func (s *search) record(i int, message *pb.Report) (isNew bool, err error) {
	report, err := wire.DecodeReport(message)
	if err != nil || report.Epoch > s.ran[i] {
		return false, errMalformed
	}
	if report.Epoch < s.ran[i] {
		return false, nil
	}
	if report.Epoch == len(s.epochs) {
		s.epochs = append(s.epochs, make([]island.Report, len(s.ran)))
	}
	s.epochs[report.Epoch][i] = report
	s.ran[i]++
	return true, nil
}

// remember keeps an island's state if it is the latest.
func (s *search) remember(i int, state *pb.IslandState) error {
	if int(state.GetEpoch()) > s.ran[i] {
		return errMalformed
	}
	if state.GetEpoch() > s.states[i].GetEpoch() {
		s.states[i] = state
		s.forget()
	}
	return nil
}

// forget drops the epochs to which no island can go back, so that a long search does not grow.
// With a fixed number of generations, island.Conclude needs only their milestones.
func (s *search) forget() {
	needed := s.whole
	for _, state := range s.states {
		needed = min(needed, int(state.GetEpoch()))
	}
	for ; s.config.Generations > 0 && s.first < needed-1; s.first++ {
		for _, report := range s.epochs[s.first] {
			s.milestones = append(s.milestones, report.History...)
		}
		s.epochs[s.first] = nil
	}
	if s.first > 0 {
		s.epochs[0] = []island.Report{{History: s.milestones}}
	}
}

// horizon lets islands run ahead of the slowest only where waiting would cost more than the
// epoch that they may run in vain.
func (s *search) horizon() uint32 {
	if s.whole >= longSearch || s.spread() {
		return uint32(s.whole + maxLead)
	}
	return uint32(s.whole + 1)
}

func (s *search) spread() bool {
	return slices.ContainsFunc(s.hosts, func(m *member) bool { return m != s.hosts[0] })
}

// immigrants returns the known migrants for an island, from an epoch on.
func (s *search) immigrants(i, first int) []*pb.Migrant {
	var migrants []*pb.Migrant
	for epoch := max(1, first); epoch <= len(s.epochs); epoch++ {
		if from, ok := island.Source(s.config, s.keyOf(i), epoch); ok && s.ran[from] >= epoch {
			organism := wire.EncodeOrganism(s.epochs[epoch-1][from].Emigrant)
			migrants = append(migrants, &pb.Migrant{Island: uint32(i), Epoch: uint32(epoch), Organism: organism})
		}
	}
	return migrants
}

func (r *run) takeEpoch(from *member, ch *openChannel, event *pb.Epoch) error {
	if ch == nil || ch.search == nil {
		return nil // The island ran ahead of the end.
	}
	s, i, epoch := ch.search, int(event.GetIsland()), event.GetReport().GetEpoch()
	if !from.held[ch] || i >= len(s.ran) || int(epoch) >= s.whole+maxLead {
		return errMalformed
	}
	if event.GetFailure() != "" {
		if s.failure == nil || epoch < s.failure.GetReport().GetEpoch() {
			s.failure = event
		}
		r.applyStoppingRules(ch, from)
		return nil
	}
	isNew, err := s.record(i, event.GetReport())
	if isNew && s.relay {
		ch.relay(wire.Migrants(s.config, s.keyOf(i), int(epoch), event.GetReport().GetEmigrant()))
	}
	if err == nil {
		err = s.remember(i, event.GetState())
	}
	ch.unsaved = true
	r.applyStoppingRules(ch, from)
	return err
}

// applyStoppingRules applies the stopping rules to each epoch that has become whole.
func (r *run) applyStoppingRules(ch *openChannel, last *member) {
	s := ch.search
	before := s.whole
	for s.whole < slices.Min(s.ran) {
		s.whole++
		found, err := s.conclude()
		if err != nil {
			r.fail(ch, err.Error())
			return
		}
		if found != nil {
			r.endSearch(ch, found, last)
			return
		}
	}
	switch {
	case s.failure != nil && int(s.failure.GetReport().GetEpoch()) <= s.whole:
		r.fail(ch, s.failure.GetFailure())
	case s.whole > before:
		s.advanced = time.Now()
		ch.tellHosts(&pb.Search{Horizon: s.horizon()})
	}
}

// conclude returns the outcome as JSON if the last whole epoch ends the search.
func (s *search) conclude() (found []byte, err error) {
	err = wire.Guard(func() (err error) {
		if outcome, ended := island.Conclude(s.config, s.epochs[:s.whole]); ended {
			found, err = json.Marshal(outcome)
		}
		return err
	})
	return found, err
}

func (r *run) endSearch(ch *openChannel, found []byte, last *member) {
	ch.tellHosts(&pb.Search{})
	ch.search, ch.found = nil, found
	for m := range ch.holders {
		delete(m.islands, ch)
	}
	r.proceed(ch, last)
	for m := range ch.holders {
		r.feed(m)
	}
}

func (ch *openChannel) tellHosts(order *pb.Search) {
	p := ch.searchOrder(order)
	for m := range ch.holders {
		if m.islands[ch] > 0 {
			m.send(p)
		}
	}
}

// relay sends migrants to their islands.
func (ch *openChannel) relay(migrants []*pb.Migrant) {
	for _, migrant := range migrants {
		host := ch.search.hosts[migrant.GetIsland()]
		host.send(ch.searchOrder(&pb.Search{Horizon: ch.search.horizon(), Migrants: []*pb.Migrant{migrant}}))
	}
}
