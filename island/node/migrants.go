package node

import (
	"errors"

	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// maxMailbox bounds the migrants that other nodes can leave with a channel. To refuse one is
// safe, because the coordinator relays what does not arrive.
const maxMailbox = 1 << 14

// arrival says which island takes a migrant, and when.
type arrival struct{ island, epoch int }

// Receive takes a migrant from another node.
func (w *Worker) Receive(request *pb.MigrateRequest) error {
	migrant := request.GetMigrant()
	if _, err := wire.DecodeOrganism(migrant.GetOrganism()); err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	c := w.channel(request.GetChannel())
	if c == nil {
		return nil
	}
	if len(c.mailbox) >= maxMailbox {
		return errors.New("too many migrants are waiting")
	}
	w.remoteMigrants++
	c.store(migrant)
	w.schedule(c, int(migrant.GetIsland()))
	return nil
}

// store keeps a migrant, unless its island has gone past it. Work that is redone sends them twice.
func (c *channel) store(migrant *pb.Migrant) {
	at := arrival{int(migrant.GetIsland()), int(migrant.GetEpoch())}
	if r := c.islands[at.island]; r == nil || r.epoch <= at.epoch {
		c.mailbox[at] = migrant.GetOrganism()
	}
}

// dispatch takes migrants to their islands, here or on other nodes.
func (w *Worker) dispatch(c *channel, migrants []*pb.Migrant) {
	for _, migrant := range migrants {
		to := int(migrant.GetIsland())
		if address := c.hosts[to]; address != "" {
			w.send(address, &pb.MigrateRequest{Channel: c.id, Migrant: migrant})
			continue
		}
		c.store(migrant)
		w.schedule(c, to)
	}
}
