package node

import (
	"maps"
	"time"

	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// snapshotInterval bounds the time that an island must run again after its node or run is lost.
const snapshotInterval = time.Second

// resident is an island that this worker hosts.
type resident struct {
	key   island.Key
	epoch int  // the next to run
	busy  bool // an epoch is queued or running, or has failed

	// Only the thread that runs the epoch touches these.
	start    *pb.IslandState
	island   *island.Island
	snapshot time.Time
}

// steer applies the coordinator's word on a search.
func (w *Worker) steer(c *channel, order *pb.Search) error {
	work, ok := c.work.(*fitAnalysis)
	if !ok {
		return errOutOfOrder
	}
	if c.horizon = int(order.GetHorizon()); c.horizon == 0 {
		c.islands = nil
		clear(c.mailbox)
		return nil
	}
	if len(order.GetHosts()) > 0 {
		c.hosts = order.GetHosts()
	}
	if len(c.hosts) != work.search.Islands {
		return errOutOfOrder
	}
	if err := c.adopt(work, order.GetAdoptions()); err != nil {
		return err
	}
	for _, migrant := range order.GetMigrants() {
		c.store(migrant)
	}
	for i := range c.hosts {
		w.schedule(c, i)
	}
	return nil
}

// adopt takes in new islands, and lets go of those that have moved away.
func (c *channel) adopt(work *fitAnalysis, adoptions []*pb.Adoption) error {
	if c.islands == nil {
		c.islands = map[int]*resident{}
	}
	for _, adoption := range adoptions {
		i, state := int(adoption.GetIsland()), adoption.GetState()
		if i >= len(c.hosts) {
			return errOutOfOrder
		}
		key := island.Key{Seed: work.seed, Island: i}
		c.islands[i] = &resident{key: key, epoch: int(state.GetEpoch()), start: state, snapshot: time.Now()}
	}
	maps.DeleteFunc(c.islands, func(i int, _ *resident) bool { return c.hosts[i] != "" })
	return nil
}

// schedule queues an island's next epoch, if that lies below the horizon and its migrant is here.
func (w *Worker) schedule(c *channel, i int) {
	r := c.islands[i]
	if r == nil || r.busy || r.epoch >= c.horizon {
		return
	}
	work := c.work.(*fitAnalysis)
	immigrant := c.mailbox[arrival{i, r.epoch}]
	if _, due := island.Source(work.search, r.key, r.epoch); due && immigrant == nil {
		return
	}
	r.busy = true
	w.queue(&w.steps, func() { w.runEpoch(c, work, r, immigrant) })
}

func (w *Worker) runEpoch(c *channel, work *fitAnalysis, r *resident, immigrant *pb.Organism) {
	w.mu.Lock()
	wanted := c.islands[r.key.Island] == r
	w.mu.Unlock()
	if !wanted {
		return
	}

	start := time.Now()
	epoch := &pb.Epoch{Island: uint32(r.key.Island)}
	err := wire.Guard(func() error { return r.advance(work, immigrant, epoch) })
	if err != nil {
		epoch.Report, epoch.Failure = &pb.Report{Epoch: uint32(r.epoch)}, wire.EncodeFailure(err)
	}
	// The report leaves before the next epoch can start, so that an island's reports keep their order.
	w.tell(c, start, &pb.Event{Kind: &pb.Event_Epoch{Epoch: epoch}})
	if err != nil {
		return
	}
	migrants := wire.Migrants(work.search, r.key, r.epoch, epoch.GetReport().GetEmigrant())

	w.mu.Lock()
	defer w.mu.Unlock()
	if c.islands[r.key.Island] != r {
		return
	}
	delete(c.mailbox, arrival{r.key.Island, r.epoch})
	r.epoch, r.busy = r.epoch+1, false
	w.dispatch(c, migrants)
	w.schedule(c, r.key.Island)
}

// advance runs one epoch and describes it in out.
func (r *resident) advance(work *fitAnalysis, arrived *pb.Organism, out *pb.Epoch) error {
	if err := r.settle(work); err != nil {
		return err
	}
	immigrant, err := work.admit(arrived)
	if err != nil {
		return err
	}
	out.Report = wire.EncodeReport(r.island.Advance(immigrant))
	if time.Since(r.snapshot) >= snapshotInterval {
		out.State, r.snapshot = wire.EncodeState(r.island.State()), time.Now()
	}
	return nil
}

// settle builds the island before its first epoch here.
func (r *resident) settle(work *fitAnalysis) error {
	if r.island != nil {
		return nil
	}
	problem, err := work.problem()
	if err != nil {
		return err
	}
	if r.start == nil {
		r.island = island.New(problem, work.search, r.key)
		return nil
	}
	state, err := wire.DecodeState(r.start)
	if err != nil {
		return err
	}
	r.island, err = island.Restore(problem, work.search, r.key, state)
	return err
}

// admit decodes and checks an immigrant, if there is one.
func (a *fitAnalysis) admit(message *pb.Organism) (*genome.Organism, error) {
	problem, err := a.problem()
	if message == nil || err != nil {
		return nil, err
	}
	immigrant, err := wire.DecodeOrganism(message)
	if err != nil {
		return nil, err
	}
	return &immigrant, problem.CheckGenotype(&immigrant.Genotype)
}
