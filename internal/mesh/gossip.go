package mesh

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net/netip"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"
)

// rejoinInterval is the pause between attempts to heal a partition.
const rejoinInterval = 2 * time.Second

// Identity returns this process's host, and a name that no other start of any process has had.
// Gossip would shun for a minute a name that came back on another port.
func Identity() (host, name string) {
	host, _ = os.Hostname()
	host = strings.ToValidUTF8(host, "?")
	return host, fmt.Sprintf("%s/%d/%s", host, os.Getpid(), strings.ToLower(rand.Text()[:6]))
}

// Gossip tells which processes of a run are alive.
type Gossip struct {
	// Address is where others join.
	Address string
	list    *memberlist.Memberlist
	roster  *roster
}

// StartGossip starts gossip for the process whose gRPC server is at server. It calls died, on a
// new goroutine, with the name and the server of each process that stops answering.
func StartGossip(name string, server netip.AddrPort, secret []byte, died func(name, server string)) (*Gossip, error) {
	key, err := deriveKey(secret, "gossip")
	if err != nil {
		return nil, err
	}
	roster := &roster{server: server.String(), died: died}
	// Shorter timers than these declare nodes dead that are merely busy.
	config := memberlist.DefaultLANConfig()
	config.Name, config.SecretKey = name, key
	config.BindAddr, config.BindPort = server.Addr().String(), 0
	config.Delegate, config.Events = roster, roster
	config.LogOutput = io.Discard
	config.EnableCompression = false // It takes 64 kB of fresh memory for each ping.
	list, err := memberlist.Create(config)
	if err != nil {
		return nil, fmt.Errorf("cannot start gossip: %w", err)
	}
	return &Gossip{Address: list.LocalNode().Address(), list: list, roster: roster}, nil
}

// Follow joins the named process at address, and again whenever that seems dead, until ctx is
// done. Left alone, the two sides of a partition never speak again.
func (g *Gossip) Follow(ctx context.Context, name, address string) {
	for joined := false; ; {
		if _, alive := g.roster.alive.Load(name); !alive || !joined {
			_, err := g.list.Join([]string{address})
			joined = err == nil
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(rejoinInterval):
		}
	}
}

// Close falls silent without a goodbye, which takes long and looks like a death all the same.
func (g *Gossip) Close() { _ = g.list.Shutdown() }

// roster answers memberlist's callbacks, which run under its lock.
type roster struct {
	server string
	died   func(name, server string)
	alive  sync.Map
}

func (r *roster) NotifyJoin(node *memberlist.Node) { r.alive.Store(node.Name, true) }

func (r *roster) NotifyLeave(node *memberlist.Node) {
	r.alive.Delete(node.Name)
	go r.died(node.Name, string(node.Meta))
}

func (r *roster) NodeMeta(int) []byte { return []byte(r.server) }

func (*roster) NotifyUpdate(*memberlist.Node)   {}
func (*roster) NotifyMsg([]byte)                {}
func (*roster) GetBroadcasts(int, int) [][]byte { return nil }
func (*roster) LocalState(bool) []byte          { return nil }
func (*roster) MergeRemoteState([]byte, bool)   {}
