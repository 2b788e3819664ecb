package mesh

import (
	"context"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// Peers carries migrants straight between nodes.
type Peers struct {
	pb.UnimplementedMigrationServiceServer
	secret  []byte
	receive func(*pb.MigrateRequest) error

	mu     sync.Mutex
	conns  map[string]*grpc.ClientConn
	closed bool
}

// NewPeers makes server pass the migrants that arrive to receive.
func NewPeers(server *Server, secret []byte, receive func(*pb.MigrateRequest) error) *Peers {
	p := &Peers{secret: secret, receive: receive, conns: map[string]*grpc.ClientConn{}}
	pb.RegisterMigrationServiceServer(server, p)
	return p
}

// Migrate implements pb.MigrationServiceServer.
func (p *Peers) Migrate(_ context.Context, request *pb.MigrateRequest) (*pb.MigrateResponse, error) {
	if err := p.receive(request); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return &pb.MigrateResponse{}, nil
}

// Send tries in the background to deliver a migrant. A loss needs no handling here: the
// coordinator sees the search stall, and relays.
func (p *Peers) Send(address string, request *pb.MigrateRequest) {
	go func() {
		if conn := p.connect(address); conn != nil {
			ctx, cancel := context.WithTimeout(context.Background(), ConnectTimeout)
			defer cancel()
			_, _ = pb.NewMigrationServiceClient(conn).Migrate(ctx, request)
		}
	}()
}

func (p *Peers) connect(address string) *grpc.ClientConn {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.conns[address] == nil && !p.closed {
		if conn, err := Dial(address, p.secret, nil); err == nil {
			p.conns[address] = conn
		}
	}
	return p.conns[address]
}

// Forget stops calling a node that has died.
func (p *Peers) Forget(address string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if conn := p.conns[address]; conn != nil {
		go conn.Close()
		delete(p.conns, address)
	}
}

// Close ends all connections.
func (p *Peers) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		go conn.Close()
	}
	p.conns, p.closed = nil, true
}
