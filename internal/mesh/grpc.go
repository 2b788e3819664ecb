package mesh

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
)

const (
	// maxFrame bounds one gRPC message: a chunk or a migrant.
	maxFrame = 1 << 20
	// window is fixed, because gRPC would otherwise measure the link with a ping after each message.
	window = 1 << 20
	// Pings catch what gossip cannot: a link that is cut between two hosts that others still reach.
	pingInterval = 10 * time.Second
	pingTimeout  = 15 * time.Second
	// ConnectTimeout bounds one attempt to reach a process.
	ConnectTimeout = 10 * time.Second
	// farewell bounds the wait for last messages, which a frozen peer would never take.
	farewell = time.Second
)

// Server is a gRPC server that answers only those who hold the secret.
type Server struct {
	*grpc.Server
	Address  netip.AddrPort
	listener net.Listener
}

// Listen opens a free port of ip. Register services, and then call Start.
func Listen(ip netip.Addr, secret []byte) (*Server, error) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.AddrPortFrom(ip, 0)))
	if err != nil {
		return nil, fmt.Errorf("cannot listen for nodes: %w", err)
	}
	// Most runs are never called, and need not pay for a certificate.
	config := sync.OnceValues(func() (*tls.Config, error) { return tlsConfig(secret) })
	server := grpc.NewServer(
		grpc.Creds(credentials.NewTLS(&tls.Config{
			MinVersion:         tls.VersionTLS13,
			GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return config() },
		})),
		grpc.MaxRecvMsgSize(maxFrame),
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window),
		grpc.ConnectionTimeout(ConnectTimeout),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingInterval, Timeout: pingTimeout}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingInterval / 2, PermitWithoutStream: true}),
	)
	port := listener.Addr().(*net.TCPAddr).AddrPort().Port()
	return &Server{Server: server, Address: netip.AddrPortFrom(ip, port), listener: listener}, nil
}

// Start serves in the background until Close.
func (s *Server) Start() {
	go s.Serve(s.listener) //nolint:errcheck // It ends when the listener is closed.
}

// Close lets running calls end, for a moment.
func (s *Server) Close() {
	ended := make(chan struct{})
	go func() {
		s.GracefulStop()
		close(ended)
	}()
	select {
	case <-ended:
	case <-time.After(farewell):
		go s.Stop() // It would wait for a stranger's unfinished handshake.
	}
}

// Dial prepares a connection to a process that holds the same secret. Every failure to open a
// socket goes to failed, if that is not nil, because gRPC keeps only its text.
func Dial(address string, secret []byte, failed func(error)) (*grpc.ClientConn, error) {
	config, err := tlsConfig(secret)
	if err != nil {
		return nil, err
	}
	retries := backoff.DefaultConfig
	retries.MaxDelay = 2 * time.Second
	return grpc.NewClient("passthrough:///evofit",
		grpc.WithTransportCredentials(credentials.NewTLS(config)),
		// With a dialer of its own gRPC also ignores https_proxy, which is meant for the internet.
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
			if err != nil && failed != nil {
				failed(err)
			}
			return conn, err
		}),
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxFrame)),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingInterval, Timeout: pingTimeout}),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: retries, MinConnectTimeout: ConnectTimeout}),
	)
}
