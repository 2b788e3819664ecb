package coordinator

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	"github.com/evofit/evofit/island/node"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

var (
	fewResamples = fit.Settings{Bootstrap: 100}
	shortSearch  = island.Config{Islands: 4, Generations: 40}
)

// pions is a job of small channels with different noise.
func pions(count int, settings fit.Settings, search island.Config) Job {
	job := Job{Seed: 7, Fingerprint: "pions"}
	for i := range count {
		job.Names = append(job.Names, fmt.Sprint("pion", i))
	}
	job.Load = func(i int) (Channel, error) {
		set, err := synth.Generate("pion", synth.Options{Seed: uint64(i + 1), Configurations: 100, Period: 24})
		return Channel{Fit: &fit.Channel{Name: fmt.Sprint("pion", i), Correlators: set.Correlators, Settings: settings}, Search: search}, err
	}
	return job
}

// serial does a job's work with no coordinator: the answer that every run must give.
func serial(t *testing.T, job Job) []string {
	t.Helper()
	var results []string
	for i := range job.Names {
		channel := must(job.Load(i))
		if channel.Spectrum != nil {
			results = append(results, exactly(Outcome{Spectrum: serialSpectrum(*channel.Spectrum, job.Seed)}))
			continue
		}
		data, search := *channel.Fit, channel.Search.WithDefaults()
		problem := must(fit.NewProblem(data, must(fit.Survey(data))))
		plan := problem.Plan(island.Search(problem, search, job.Seed, data.Name))
		block := problem.Resample(plan, job.Seed, 0, plan.Resamples, island.Searcher(search, job.Seed, data.Name))
		results = append(results, exactly(Outcome{Fit: new(problem.Summarize(plan, []fit.Block{block}))}))
	}
	return results
}

// exactly prints an outcome to the last bit.
func exactly(outcome Outcome) string {
	if outcome.Spectrum != nil {
		return string(must(json.Marshal(outcome.Spectrum)))
	}
	samples := outcome.Fit.Samples
	samples.Statistical = nil // Within a struct it would print as an address.
	return fmt.Sprint(string(must(json.Marshal(outcome.Fit))), samples, outcome.Fit.Samples.Statistical)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// testRun is a coordinator on loopback, with its log.
type testRun struct {
	*Coordinator
	t   testing.TB
	mu  sync.Mutex
	log strings.Builder
}

func open(t testing.TB, options Options) *testRun {
	t.Helper()
	r := &testRun{t: t}
	options.Interface, options.Logger = "127.0.0.1", slog.New(slog.NewTextHandler(r, nil))
	options.Threads = max(1, options.Threads)
	r.Coordinator = must(Open(options))
	t.Cleanup(r.Close)
	return r
}

func (r *testRun) Write(line []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(line)
}

func (r *testRun) wantLog(text string) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if !strings.Contains(r.log.String(), text) {
		r.t.Errorf("the log lacks %q:\n%s", text, r.log.String())
	}
}

// finish runs a job to its end, checks its results, and closes the run.
func (r *testRun) finish(job Job, want []string) Summary {
	r.t.Helper()
	defer r.Close()
	got := make([]string, len(job.Names))
	summary, err := r.Run(r.t.Context(), job, func(outcome Outcome) error {
		got[outcome.Index] += exactly(outcome)
		return nil
	})
	if err != nil {
		r.t.Fatal(err)
	}
	for i := range want {
		if got[i] != want[i] {
			r.t.Errorf("channel %d:\n got %.400s\nwant %.400s", i, got[i], want[i])
		}
	}
	return summary
}

// addNodes joins real nodes, which must end without an error.
func (r *testRun) addNodes(count int) {
	var nodes sync.WaitGroup
	for range count {
		nodes.Go(func() {
			if err := node.Join(context.Background(), node.Options{Invitation: r.Invitation(), Threads: 1}); err != nil {
				r.t.Errorf("a node ended with: %v", err)
			}
		})
	}
	r.t.Cleanup(func() {
		r.Close()
		nodes.Wait()
	})
}

// addPuppet joins a node that dies, without sending the event, as soon as lives returns false.
func (r *testRun) addPuppet(lives func(*pb.Event) bool) {
	r.addScriptedPuppet(func(event *pb.Event) []*pb.Event {
		if lives(event) {
			return []*pb.Event{event}
		}
		return nil
	})
}

// addScriptedPuppet joins a node that other nodes cannot reach, and that sends what script makes
// of each event. It dies when that is nothing.
func (r *testRun) addScriptedPuppet(script func(*pb.Event) []*pb.Event) {
	deaf := must(mesh.Listen(mesh.Loopback, r.gateway.invitation.Secret))
	deaf.Start()
	r.t.Cleanup(deaf.Close)
	ctx, die := context.WithCancel(r.t.Context())
	send, orders := connect(ctx, r.gateway.invitation, deaf.Address.String())
	worker := node.NewWorker(1, func(event *pb.Event) {
		events := script(event)
		if len(events) == 0 {
			die()
		}
		for _, event := range events {
			send(event)
		}
	}, func(string, *pb.MigrateRequest) {})
	go func() {
		defer worker.Stop()
		for order := range orders {
			if worker.Handle(order) != nil {
				r.t.Errorf("a node refused the order %v", order)
			}
		}
	}()
}

// connect opens the session of a one-thread node.
func connect(ctx context.Context, invitation mesh.Invitation, address string) (send func(*pb.Event), orders iter.Seq[*pb.Order]) {
	conn := must(mesh.Dial(invitation.Address.String(), invitation.Secret, nil))
	stream := must(pb.NewCoordinatorServiceClient(conn).Work(ctx))
	outbox := mesh.NewOutbox()
	send = func(event *pb.Event) { outbox.Put(&mesh.Parcel{Message: event}) }
	host, name := mesh.Identity()
	send(&pb.Event{Kind: &pb.Event_Hello{Hello: &pb.Hello{Version: wire.Version(), Name: name, Host: host, Threads: 1, Address: address}}})
	go func() {
		_ = outbox.Drain(ctx, func(chunk []byte, more bool) error { return stream.Send(&pb.WorkRequest{Chunk: chunk, More: more}) })
	}()
	return send, func(yield func(*pb.Order) bool) {
		defer conn.Close()
		for order := new(pb.Order); mesh.Receive(stream.Recv, order) == nil && order.GetDismiss() == nil; order = new(pb.Order) {
			if order.GetWelcome() == nil && !yield(order) {
				return
			}
		}
	}
}

// The moments at which a test steps in.
var moments = map[string]func(*pb.Event) bool{
	"survey": func(e *pb.Event) bool { return e.GetDone().GetSetup() != nil },
	"search": func(e *pb.Event) bool { return e.GetEpoch().GetReport().GetEpoch() == 2 },
	"plan":   func(e *pb.Event) bool { return e.GetDone().GetPlan() != nil },
	"block":  func(e *pb.Event) bool { return e.GetDone().GetBlock().GetFirst() > 0 },
	"finish": func(e *pb.Event) bool { return e.GetDone().GetResult() != nil },
}

// onPuppet makes the coordinator's own node look busy, so that a lone channel goes to the other.
func (r *testRun) onPuppet() { r.self.tasks[0] = task{} }
