package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/internal/wire"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// guest is this process as a member of one run. It outlasts the sessions that a bad network ends.
type guest struct {
	options Options
	address string // the coordinator's
	secret  []byte
	hello   *pb.Hello
	server  *mesh.Server
	peers   *mesh.Peers
	gossip  *mesh.Gossip
	current atomic.Pointer[session]
}

// session is one unbroken connection to the coordinator.
type session struct {
	worker      *Worker
	coordinator string
	end         context.CancelCauseFunc
}

type workStream = grpc.BidiStreamingClient[pb.WorkRequest, pb.WorkResponse]

func newGuest(options Options, invitation mesh.Invitation) (*guest, error) {
	g := &guest{options: options, address: cmp.Or(options.Address, invitation.Address.String()), secret: invitation.Secret}
	ip, err := g.chooseIP()
	if err != nil {
		return nil, err
	}
	if g.server, err = mesh.Listen(ip, g.secret); err != nil {
		return nil, err
	}
	g.peers = mesh.NewPeers(g.server, g.secret, g.receive)
	g.server.Start()
	host, name := mesh.Identity()
	g.hello = &pb.Hello{
		Version: wire.Version(), Name: name, Host: host, Threads: uint32(options.Threads), Address: g.server.Address.String(),
		Rank: uint32(options.Rank), Job: options.Job,
	}
	if g.gossip, err = mesh.StartGossip(name, g.server.Address, g.secret, g.died); err != nil {
		g.server.Close()
		return nil, err
	}
	return g, nil
}

func (g *guest) chooseIP() (netip.Addr, error) {
	if g.options.Interface != "" {
		return mesh.ChooseIP(g.options.Interface)
	}
	return mesh.IPToward(g.address)
}

func (g *guest) close() {
	g.gossip.Close()
	g.peers.Close()
	g.server.Close()
}

func (g *guest) receive(request *pb.MigrateRequest) error {
	if s := g.current.Load(); s != nil {
		return s.worker.Receive(request)
	}
	return errors.New("this node has not joined yet")
}

func (g *guest) died(name, server string) {
	g.peers.Forget(server)
	if s := g.current.Load(); s != nil && s.coordinator == name {
		s.end(errors.New("it stopped answering"))
	}
}

// session works until the coordinator dismisses this node, which gives nil, or the connection breaks.
func (g *guest) session(ctx context.Context) (welcomed bool, err error) {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	// Ending the context keeps the true cause of a failure, which gRPC would flatten into text.
	conn, err := mesh.Dial(g.address, g.secret, end)
	if err != nil {
		return false, err
	}
	defer conn.Close()

	outbox := mesh.NewOutbox()
	stream, welcome, err := g.greet(ctx, end, conn, outbox)
	if err != nil {
		return false, cmp.Or(context.Cause(ctx), err)
	}
	g.options.Logger.Info(fmt.Sprintf("joined the run at %s", g.address))
	worker := NewWorker(g.options.Threads, func(event *pb.Event) { outbox.Put(&mesh.Parcel{Message: event}) }, g.peers.Send)
	defer worker.Stop()
	g.current.Store(&session{worker: worker, coordinator: welcome.GetName(), end: end})
	go g.gossip.Follow(ctx, welcome.GetName(), welcome.GetGossipAddress())

	if err := obey(stream, worker); err != nil {
		return true, cmp.Or(context.Cause(ctx), err)
	}
	return true, nil
}

// greet opens the stream, starts sending the outbox, and waits for the coordinator's welcome.
func (g *guest) greet(ctx context.Context, end context.CancelCauseFunc, conn *grpc.ClientConn, outbox *mesh.Outbox) (workStream, *pb.Welcome, error) {
	timeout := time.AfterFunc(mesh.ConnectTimeout, func() { end(fmt.Errorf("%s does not answer", g.address)) })
	defer timeout.Stop()
	stream, err := pb.NewCoordinatorServiceClient(conn).Work(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("%s is not the run that this secret belongs to: %w", g.address, plain(err))
	}
	outbox.Put(&mesh.Parcel{Message: &pb.Event{Kind: &pb.Event_Hello{Hello: g.hello}}})
	go func() {
		err := outbox.Drain(ctx, func(chunk []byte, more bool) error { return stream.Send(&pb.WorkRequest{Chunk: chunk, More: more}) })
		// After io.EOF the reason is still to be read from the stream.
		if !errors.Is(err, io.EOF) {
			end(err)
		}
	}()
	var first pb.Order
	if err := mesh.Receive(stream.Recv, &first); err != nil {
		return nil, nil, err
	}
	if _, err := netip.ParseAddrPort(first.GetWelcome().GetGossipAddress()); err != nil {
		return nil, nil, errOutOfOrder
	}
	return stream, first.GetWelcome(), nil
}

func obey(stream workStream, worker *Worker) error {
	for {
		order := new(pb.Order)
		if err := mesh.Receive(stream.Recv, order); err != nil {
			return err
		}
		if order.GetDismiss() != nil {
			return nil
		}
		if err := worker.Handle(order); err != nil {
			return errors.Join(errOutOfOrder, err)
		}
	}
}
