package mesh

import (
	"bytes"
	"crypto/rand"
	"io"
	"net/netip"
	"strings"
	"testing"

	pb "github.com/evofit/evofit/proto/evofit/v1"
)

func TestTheLikeliestNetworkIsChosen(t *testing.T) {
	var ports []port
	for _, p := range [][2]string{{"lo", "127.0.0.1"}, {"docker0", "172.17.0.1"}, {"ib0", "fd00::5"}, {"ib0", "10.2.0.5"}, {"eth0", "10.1.0.5"}} {
		ports = append(ports, port{p[0], netip.MustParseAddr(p[1]), 16})
	}
	routes := "Iface Destination Gateway Flags RefCnt Use Metric Mask\nib0 0000020A 0 1 0 0 0 0000FFFF\neth0 00000000 0100010A 3 0 0 0 00000000\n"
	for _, c := range []struct {
		network, routes string
		ports           int
		want            string
	}{
		{"", routes, 5, "10.1.0.5"},
		{"", "", 5, "10.2.0.5"},
		{"", "", 1, "127.0.0.1"},
		{"", "", 0, "127.0.0.1"},
		{"ib0", routes, 5, "10.2.0.5"},
		{"fd00::5", routes, 5, "fd00::5"},
		{"10.2.7.9", routes, 5, "10.2.0.5"},
		{"172.17.0.0/16", routes, 5, "172.17.0.1"},
	} {
		if got, err := chooseIP(c.network, ports[:c.ports], defaultInterface(c.routes)); err != nil || got.String() != c.want {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
	if _, err := chooseIP("ib1", ports, ""); err == nil || !strings.Contains(err.Error(), "ib0 (10.2.0.5)") {
		t.Errorf("got %v", err)
	}
}

func TestMessagesOfAnySizeCrossInChunks(t *testing.T) {
	for _, size := range []int{0, 1, chunkSize, chunkSize + 1, 5 << 20} {
		data := make([]byte, size)
		rand.Read(data)
		var chunks []*pb.WorkRequest
		_ = SendChunks(data, func(chunk []byte, more bool) error {
			if len(chunk) > maxFrame/2 {
				t.Errorf("a chunk has %d bytes", len(chunk))
			}
			chunks = append(chunks, &pb.WorkRequest{Chunk: chunk, More: more})
			return nil
		})
		got, err := ReceiveChunks(func() (next *pb.WorkRequest, err error) {
			if len(chunks) == 0 {
				return nil, io.EOF
			}
			next, chunks = chunks[0], chunks[1:]
			return next, nil
		})
		if err != nil || !bytes.Equal(got, data) || len(chunks) > 0 {
			t.Errorf("%d bytes: got %d, %v", size, len(got), err)
		}
	}
}

func TestGossipNeedsTheSecret(t *testing.T) {
	start := func(secret []byte) *Gossip {
		_, name := Identity()
		g, err := StartGossip(name, netip.AddrPortFrom(Loopback, 1), secret, func(string, string) {})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(g.Close)
		return g
	}
	secret := NewSecret()
	first := start(secret)
	if _, err := start(NewSecret()).list.Join([]string{first.Address}); err == nil || first.list.NumMembers() != 1 {
		t.Error("a stranger has joined")
	}
	if _, err := start(secret).list.Join([]string{first.Address}); err != nil {
		t.Error(err)
	}
}

func TestABadInvitationIsNotQuoted(t *testing.T) {
	if _, err := ParseInvitation([]byte(`{"address":"hush","secret":"hush"}`)); err == nil || strings.Contains(err.Error(), "hush") {
		t.Errorf("got %v", err)
	}
}
