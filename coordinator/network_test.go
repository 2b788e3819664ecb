package coordinator

import (
	"context"
	"crypto/tls"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

func TestOneChannelSpreadsOverTheNodes(t *testing.T) {
	t.Parallel()
	job := pions(1, fewResamples, island.Config{Islands: 12, Generations: 40})
	r := open(t, Options{Nodes: 3})
	r.addNodes(2)
	if summary := r.finish(job, serial(t, job)); summary.Nodes != 3 || summary.RemoteMigrants == 0 {
		t.Errorf("summary %+v", summary)
	}
}

func TestSearchedResamplesSpreadOverTheNodes(t *testing.T) {
	t.Parallel()
	job := pions(1, fit.Settings{Errors: "search", Bootstrap: 6}, island.Config{Islands: 1, Generations: 20})
	r := open(t, Options{Nodes: 3})
	blocks := make(chan bool, 12)
	for range 2 {
		r.addPuppet(func(event *pb.Event) bool {
			if event.GetDone().GetBlock() != nil {
				blocks <- true
			}
			return true
		})
	}
	r.finish(job, serial(t, job))
	if len(blocks) < 2 {
		t.Errorf("two other nodes did %d blocks", len(blocks))
	}
}

func TestMigrantsAreRelayedWhereNodesCannotTalk(t *testing.T) {
	t.Parallel()
	job := pions(1, fewResamples, shortSearch)
	r := open(t, Options{Nodes: 2})
	r.addPuppet(func(*pb.Event) bool { return true })
	if summary := r.finish(job, serial(t, job)); summary.RemoteMigrants != 0 || summary.LostNodes != 0 {
		t.Errorf("summary %+v", summary)
	}
}

func TestANodeMayDieAtAnyStage(t *testing.T) {
	t.Parallel()
	job := pions(1, fewResamples, island.Config{Islands: 1, Generations: 40})
	want := serial(t, job)
	for name, reached := range moments {
		t.Run(name, func(t *testing.T) {
			r := open(t, Options{Nodes: 2})
			r.onPuppet()
			r.addPuppet(func(event *pb.Event) bool { return !reached(event) })
			if summary := r.finish(job, want); summary.LostNodes != 1 {
				t.Errorf("summary %+v", summary)
			}
		})
	}
}

func TestIslandsGoOnFromTheirLastState(t *testing.T) {
	t.Parallel()
	job := pions(1, fewResamples, island.Config{Islands: 4, Generations: 80})
	r := open(t, Options{Nodes: 2})
	states := 0
	// The stall before the relay makes the islands send their states.
	r.addPuppet(func(event *pb.Event) bool {
		if event.GetEpoch().GetState() != nil {
			states++
		}
		return states == 0 || event.GetEpoch().GetReport().GetEpoch() < 6
	})
	if summary := r.finish(job, serial(t, job)); summary.LostNodes != 1 {
		t.Errorf("summary %+v", summary)
	}
}

func TestAMalformedMessageCostsOnlyItsNode(t *testing.T) {
	t.Parallel()
	job := pions(1, fewResamples, island.Config{Islands: 1, Generations: 40})
	want := serial(t, job)
	for name, damage := range map[string]struct {
		moment string
		apply  func(*pb.Event)
	}{
		"no kind":        {"survey", func(e *pb.Event) { e.Kind = nil }},
		"unknown task":   {"survey", func(e *pb.Event) { e.GetDone().Id += 1000 }},
		"wrong answer":   {"survey", func(e *pb.Event) { e.GetDone().Kind = &pb.Done_Block{} }},
		"time":           {"survey", func(e *pb.Event) { e.Seconds = math.NaN() }},
		"unknown island": {"search", func(e *pb.Event) { e.GetEpoch().Island = 9 }},
		"skipped epoch":  {"search", func(e *pb.Event) { e.GetEpoch().GetReport().Epoch++ }},
		"no organism":    {"search", func(e *pb.Event) { e.GetEpoch().GetReport().Best = nil }},
		"future state":   {"search", func(e *pb.Event) { e.GetEpoch().State = &pb.IslandState{Epoch: 99} }},
		"endless plan":   {"plan", func(e *pb.Event) { e.GetDone().GetPlan().Rows = math.MaxUint32 }},
		"other block":    {"block", func(e *pb.Event) { e.GetDone().GetBlock().First++ }},
		"short block":    {"block", func(e *pb.Event) { e.GetDone().GetBlock().GetRows().Values = nil }},
	} {
		t.Run(name, func(t *testing.T) {
			r := open(t, Options{Nodes: 2})
			r.onPuppet()
			r.addPuppet(func(event *pb.Event) bool {
				if moments[damage.moment](event) {
					damage.apply(event)
				}
				return true
			})
			r.finish(job, want)
			r.wantLog("malformed")
		})
	}
}

// An island that fails while it runs ahead of the end would not have run under another schedule.
func TestOnlyAFailureWithinTheSearchCounts(t *testing.T) {
	t.Parallel()
	for generations, wantFailure := range map[int]bool{20: false, 30: true} {
		r := open(t, Options{Nodes: 2})
		r.onPuppet()
		r.addScriptedPuppet(func(event *pb.Event) []*pb.Event {
			if event.GetEpoch().GetReport().GetEpoch() != 1 {
				return []*pb.Event{event}
			}
			failure := &pb.Epoch{Report: &pb.Report{Epoch: 2}, Failure: "a bug"}
			return []*pb.Event{{Kind: &pb.Event_Epoch{Epoch: failure}}, event}
		})
		_, err := r.Run(t.Context(), pions(1, fewResamples, island.Config{Islands: 1, Generations: generations}), func(outcome Outcome) error {
			if failed := outcome.Fit.Status == fit.StatusFailed; failed != wantFailure {
				t.Errorf("%d generations: %s %v", generations, outcome.Status(), outcome.Fit.Warnings)
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func TestARankThatNeverComesHangsNothing(t *testing.T) {
	t.Parallel()
	job := pions(1, fewResamples, shortSearch)
	r := open(t, Options{Nodes: 3})
	r.opened = r.opened.Add(-assemblyTime)
	r.finish(job, serial(t, job))
	r.wantLog("only 1 of 3 nodes came")
}

func TestAnotherVersionIsRefusedInPlainWords(t *testing.T) {
	r := open(t, Options{Dir: t.TempDir()})
	invitation := r.gateway.invitation
	conn := must(mesh.Dial(invitation.Address.String(), invitation.Secret, nil))
	defer conn.Close()
	stream := must(pb.NewCoordinatorServiceClient(conn).Work(t.Context()))
	hello := &pb.Event{Kind: &pb.Event_Hello{Hello: &pb.Hello{Version: "evofit v0.0.1", Name: "old", Threads: 1}}}
	if err := stream.Send(&pb.WorkRequest{Chunk: must(proto.Marshal(hello))}); err != nil {
		t.Fatal(err)
	}
	_, err := stream.Recv()
	if status.Code(err) != codes.FailedPrecondition || !strings.Contains(err.Error(), "v0.0.1") || !strings.Contains(err.Error(), "same release of evofit") {
		t.Errorf("got %v", err)
	}
}

func TestWithoutTheSecretNothingAnswers(t *testing.T) {
	r := open(t, Options{Dir: t.TempDir()})
	address := r.gateway.invitation.Address.String()
	dial := func(with credentials.TransportCredentials) *grpc.ClientConn {
		return must(grpc.NewClient("passthrough:///"+address, grpc.WithTransportCredentials(with), grpc.WithNoProxy()))
	}
	for name, conn := range map[string]*grpc.ClientConn{
		"the secret":     must(mesh.Dial(address, r.gateway.invitation.Secret, nil)),
		"another secret": must(mesh.Dial(address, mesh.NewSecret(), nil)),
		"no certificate": dial(credentials.NewTLS(&tls.Config{InsecureSkipVerify: true})),
		"plain text":     dial(insecure.NewCredentials()),
	} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		for call, err := range callEverything(ctx, conn) {
			if shut := status.Code(err) == codes.Unavailable; shut == (name == "the secret") {
				t.Errorf("with %s, %s gave %v", name, call, err)
			}
		}
		cancel()
		conn.Close()
	}
}

func callEverything(ctx context.Context, conn *grpc.ClientConn) map[string]error {
	client := pb.NewCoordinatorServiceClient(conn)
	work, workErr := client.Work(ctx)
	if workErr == nil {
		_ = work.Send(&pb.WorkRequest{})
		_, workErr = work.Recv()
	}
	statuses, statusErr := client.Status(ctx, &pb.StatusRequest{})
	if statusErr == nil {
		_, statusErr = statuses.Recv()
	}
	_, migrateErr := pb.NewMigrationServiceClient(conn).Migrate(ctx, &pb.MigrateRequest{})
	return map[string]error{"Work": workErr, "Status": statusErr, "Migrate": migrateErr}
}
