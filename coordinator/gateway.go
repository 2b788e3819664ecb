package coordinator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// stragglerTime is how long a run that ends early stays to dismiss nodes that are still starting.
const stragglerTime = 10 * time.Second

// gateway is the coordinator's side of the network. It turns each session of a node into messages.
type gateway struct {
	pb.UnimplementedCoordinatorServiceServer
	c          *Coordinator
	invitation mesh.Invitation
	server     *mesh.Server
	peers      *mesh.Peers

	mu        sync.Mutex
	gossip    *mesh.Gossip                       // nil until the first node comes
	sessions  map[string]context.CancelCauseFunc // the last of every node that ever came
	ranks     map[uint32]string                  // the name of the node that is connected as each rank
	assembled chan struct{}
	closed    bool
}

type workStream = grpc.BidiStreamingServer[pb.WorkRequest, pb.WorkResponse]

func openGateway(c *Coordinator) (*gateway, error) {
	ip, err := mesh.ChooseIP(c.options.Interface)
	if err != nil {
		return nil, err
	}
	secret := mesh.NewSecret()
	server, err := mesh.Listen(ip, secret)
	if err != nil {
		return nil, err
	}
	g := &gateway{
		c:          c,
		invitation: mesh.Invitation{Address: server.Address, Secret: secret, Launch: c.options.Launch},
		server:     server,
		peers:      mesh.NewPeers(server, secret, c.worker.Receive),
		sessions:   map[string]context.CancelCauseFunc{},
		ranks:      map[uint32]string{},
		assembled:  make(chan struct{}),
	}
	c.self.address = server.Address.String()
	c.status.Store(c.newStatus(stateStarting))
	pb.RegisterCoordinatorServiceServer(server, g)
	server.Start()
	if c.options.Dir != "" {
		if err := g.invitation.Publish(c.options.Dir); err != nil {
			server.Close()
			return nil, fmt.Errorf("cannot write the invitation for nodes: %w", err)
		}
	}
	return g, nil
}

func (g *gateway) close() {
	if g.c.options.Nodes > 1 {
		select {
		case <-g.assembled:
		case <-time.After(min(stragglerTime, time.Until(g.c.opened.Add(assemblyTime)))):
		}
	}
	if g.c.options.Dir != "" {
		g.invitation.Withdraw(g.c.options.Dir)
	}
	g.peers.Close()
	g.server.Close()
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.closed = true; g.gossip != nil {
		g.gossip.Close()
	}
}

// Work implements pb.CoordinatorServiceServer.
func (g *gateway) Work(stream workStream) error {
	var first pb.Event
	if err := mesh.Receive(stream.Recv, &first); err != nil {
		return err
	}
	hello := first.GetHello()
	err := checkHello(hello)
	if err == nil {
		err = g.claimRank(hello)
	}
	if err != nil {
		g.c.options.Logger.Warn(fmt.Sprintf("refused a node on %.80q: %v", hello.GetHost(), err))
		return status.Errorf(codes.FailedPrecondition, "the coordinator refuses this node: %v", err)
	}
	defer g.releaseRank(hello)
	ctx, end := context.WithCancelCause(stream.Context())
	defer end(nil)
	welcome, err := g.admit(hello.GetName(), end)
	if err != nil {
		return status.Error(codes.Unavailable, err.Error())
	}

	outbox := mesh.NewOutbox()
	outbox.Put(parcel(&pb.Order{Kind: &pb.Order_Welcome{Welcome: welcome}}))
	m := newMember(hello)
	m.send, m.hangUp = outbox.Put, end
	go func() { end(g.listenTo(m, stream)) }()
	go func() {
		end(outbox.Drain(ctx, func(chunk []byte, more bool) error { return stream.Send(&pb.WorkResponse{Chunk: chunk, More: more}) }))
	}()

	select {
	case <-ctx.Done():
		g.c.post(message{from: m, lost: context.Cause(ctx)})
		return status.Error(codes.Aborted, context.Cause(ctx).Error())
	case <-g.c.closing:
		outbox.Put(parcel(&pb.Order{Kind: &pb.Order_Dismiss{Dismiss: &pb.Dismiss{}}}))
		outbox.Put(nil)
		<-ctx.Done()
		return nil
	}
}

func checkHello(hello *pb.Hello) error {
	const maxName = 512
	if hello.GetVersion() != wire.Version() {
		return fmt.Errorf("it is %.200q, but the run is %q; start the same release of evofit, built by the same Go, on every host", hello.GetVersion(), wire.Version())
	}
	_, err := netip.ParseAddrPort(hello.GetAddress())
	if err != nil || hello.GetName() == "" || len(hello.GetName())+len(hello.GetHost()) > maxName {
		return errors.New("its greeting is malformed")
	}
	if hello.GetThreads() < 1 || hello.GetThreads() > maxThreads {
		return fmt.Errorf("it has %d threads; they must lie between 1 and %d", hello.GetThreads(), maxThreads)
	}
	return nil
}

// claimRank keeps out a second job's ranks where the launcher gives its jobs no names.
func (g *gateway) claimRank(hello *pb.Hello) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	rank := hello.GetRank()
	if holder := g.ranks[rank]; rank > 0 && holder != "" && holder != hello.GetName() {
		return fmt.Errorf("the run has its rank %d already, so this one belongs to another job", rank)
	}
	g.ranks[rank] = hello.GetName()
	return nil
}

func (g *gateway) releaseRank(hello *pb.Hello) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.ranks, hello.GetRank())
}

// admit notes how to end a node's session, and ends its last one.
func (g *gateway) admit(name string, end context.CancelCauseFunc) (welcome *pb.Welcome, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.closed {
		return nil, errors.New("the run has ended")
	}
	if g.gossip == nil {
		if g.gossip, err = mesh.StartGossip(g.c.self.name, g.server.Address, g.invitation.Secret, g.died); err != nil {
			return nil, err
		}
	}
	if last := g.sessions[name]; last != nil {
		last(errors.New("it connected again"))
	} else if len(g.sessions)+2 == g.c.options.Nodes {
		close(g.assembled)
	}
	g.sessions[name] = end
	return &pb.Welcome{Name: g.c.self.name, GossipAddress: g.gossip.Address}, nil
}

func (g *gateway) died(name, server string) {
	g.peers.Forget(server)
	g.mu.Lock()
	defer g.mu.Unlock()
	if end := g.sessions[name]; end != nil {
		end(errors.New("it stopped answering"))
	}
}

// listenTo announces a node, and then passes on its events until the stream breaks.
func (g *gateway) listenTo(m *member, stream workStream) error {
	g.c.post(message{from: m})
	for {
		event := new(pb.Event)
		if err := mesh.Receive(stream.Recv, event); err != nil {
			return err
		}
		g.c.post(message{from: m, event: event})
	}
}

// Status implements pb.CoordinatorServiceServer.
func (g *gateway) Status(_ *pb.StatusRequest, stream grpc.ServerStreamingServer[pb.StatusResponse]) error {
	text, err := json.Marshal(g.c.status.Load())
	if err != nil {
		return err
	}
	return mesh.SendChunks(text, func(chunk []byte, more bool) error { return stream.Send(&pb.StatusResponse{Chunk: chunk, More: more}) })
}

func parcel(order *pb.Order) *mesh.Parcel { return &mesh.Parcel{Message: order} }
