package coordinator

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

const (
	// A mock search takes searchTime for each correlator, in mockEpochs.
	searchTime    = 20 * time.Millisecond
	mockEpochs    = 4
	mockStates    = 6
	mockResamples = 1800
	mocksVariable = "EVOFIT_MOCK_NODES"
)

// BenchmarkScale runs the paper's campaign with a search on every resample, on mock nodes that
// sleep where real ones compute. The coordinator, the data, TLS and the sizes of messages are real.
// The mocks share a second process, so that the CPU time is the coordinator's alone.
func BenchmarkScale(b *testing.B) {
	if nodes, err := strconv.Atoi(os.Getenv(mocksVariable)); err == nil {
		runMocks(b, nodes)
	}
	for _, nodes := range []int{100, 1000} {
		b.Run(fmt.Sprint(nodes, "-nodes"), func(b *testing.B) {
			for range b.N {
				measureScale(b, nodes, nodes*160/1000)
			}
		})
	}
}

// traffic adds up what all mock nodes did.
type traffic struct{ slept, messages, bytes, opens, openBytes atomic.Int64 }

func runMocks(b *testing.B, nodes int) {
	invitation := must(mesh.ParseInvitation(must(io.ReadAll(os.Stdin))))
	var total traffic
	var mocks sync.WaitGroup
	for range nodes {
		mocks.Go(func() { mockNode(b.Context(), invitation, &total) })
	}
	mocks.Wait()
	fmt.Fprintln(os.Stderr, total.slept.Load(), total.messages.Load(), total.bytes.Load(), total.opens.Load(), total.openBytes.Load())
	os.Exit(0)
}

func measureScale(b *testing.B, nodes, channels int) {
	job := Job{Names: make([]string, channels), Load: func(i int) (Channel, error) {
		set, err := synth.Generate(synth.Campaign, synth.Options{Seed: 1, Channel: i})
		return Channel{Fit: &fit.Channel{Correlators: set.Correlators}, Search: island.Config{Generations: 10 * mockEpochs}}, err
	}}
	began, cpu := time.Now(), cpuSeconds()
	r := open(b, Options{Nodes: nodes + 1, Dir: b.TempDir()})
	for id := range uint64(100) {
		r.self.tasks[^id] = task{} // The coordinator's own node cannot mock, so it gets no work.
	}
	var totals bytes.Buffer
	mocks := exec.CommandContext(b.Context(), os.Args[0], "-test.run=^$", "-test.bench=Scale")
	mocks.Env, mocks.Stdin, mocks.Stderr = []string{fmt.Sprint(mocksVariable, "=", nodes)}, bytes.NewReader(r.Invitation()), &totals
	if err := mocks.Start(); err != nil {
		b.Fatal(err)
	}
	summary := must(r.Run(b.Context(), job, ignore))
	wall, cpu := time.Since(began), cpuSeconds()-cpu
	r.Close()
	if err := mocks.Wait(); err != nil || summary.LostNodes > 0 || summary.Nodes != nodes+1 {
		b.Fatalf("%v: %+v\n%s", err, summary, &totals)
	}
	var slept, messages, size, opens, openSize float64
	must(fmt.Fscan(&totals, &slept, &messages, &size, &opens, &openSize))
	b.ReportMetric(100*slept/float64(nodes)/float64(wall), "%efficiency")
	b.ReportMetric(cpu, "cpu-s")
	b.ReportMetric(messages, "messages")
	b.ReportMetric(1e6*cpu/messages, "cpu-µs/message")
	b.ReportMetric((size-openSize)/messages, "B/message")
	b.ReportMetric(opens/float64(nodes), "channels/node")
	b.ReportMetric(openSize/1e6, "MB-of-data")
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// mockChannel is what a mock node remembers of a channel.
type mockChannel struct {
	correlators int
	epochs      map[uint32]uint32 // the next of each island that it hosts
}

func mockNode(ctx context.Context, invitation mesh.Invitation, total *traffic) {
	send, orders := connect(ctx, invitation, invitation.Address.String())
	count := func(message proto.Message) {
		total.messages.Add(1)
		total.bytes.Add(int64(proto.Size(message)))
	}
	channels := map[uint32]*mockChannel{}
	for order := range orders {
		count(order)
		if open := order.GetOpen(); open != nil {
			total.opens.Add(1)
			total.openBytes.Add(int64(proto.Size(order)))
			channels[order.GetChannel()] = &mockChannel{len(open.GetFit().GetValues()), map[uint32]uint32{}}
		}
		c := channels[order.GetChannel()]
		c.obey(order, func(searches float64, event *pb.Event) {
			work := time.Duration(searches * float64(c.correlators) * float64(searchTime))
			time.Sleep(work)
			total.slept.Add(int64(work))
			event.Channel, event.Seconds = order.GetChannel(), work.Seconds()
			count(event)
			send(event)
		})
	}
}

// obey calls answer with each event and its cost, in searches.
func (c *mockChannel) obey(order *pb.Order, answer func(searches float64, event *pb.Event)) {
	if task := order.GetTask(); task != nil {
		done := c.mockAnswer(task)
		done.Id = task.GetId()
		answer(float64(max(1, task.GetBlock().GetCount())), &pb.Event{Kind: &pb.Event_Done{Done: done}})
	}
	search := order.GetSearch()
	for _, adoption := range search.GetAdoptions() {
		c.epochs[adoption.GetIsland()] = adoption.GetState().GetEpoch()
	}
	for i := range c.epochs {
		for ; c.epochs[i] < search.GetHorizon(); c.epochs[i]++ {
			rows := slices.Repeat([][]genome.Term{make([]genome.Term, mockStates)}, c.correlators)
			best := genome.Organism{Genotype: genome.Genotype{States: make([]genome.State, mockStates), Rows: rows}}
			report := wire.EncodeReport(island.Report{Epoch: int(c.epochs[i]), Best: best, Emigrant: best})
			answer(1/float64(mockEpochs*island.Config{}.WithDefaults().Islands), &pb.Event{Kind: &pb.Event_Epoch{Epoch: &pb.Epoch{Island: i, Report: report}}})
		}
	}
}

func (c *mockChannel) mockAnswer(task *pb.Task) *pb.Done {
	width := mockStates * (1 + c.correlators)
	rows := func(count, width int) [][]float64 { return slices.Repeat([][]float64{make([]float64, width)}, count) }
	switch block := task.GetBlock(); {
	case task.GetSurvey() != nil:
		return &pb.Done{Kind: &pb.Done_Setup{Setup: make([]byte, 1000*c.correlators)}}
	case task.GetPlan() != nil:
		return &pb.Done{Kind: &pb.Done_Plan{Plan: &pb.Plan{Json: make([]byte, 5000*c.correlators), Rows: mockResamples, BlockSize: 1}}}
	case block != nil:
		return &pb.Done{Kind: &pb.Done_Block{Block: &pb.Block{First: block.GetFirst(), Rows: wire.EncodeTable(rows(int(block.GetCount()), 1+2*width))}}}
	}
	result := fit.Result{Status: fit.StatusOK, Samples: fit.Samples{Amplitudes: rows(mockResamples, width)}}
	return &pb.Done{Kind: &pb.Done_Result{Result: must(wire.EncodeResult(result))}}
}
