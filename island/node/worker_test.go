package node

import (
	"strings"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

var twoIslands = island.Config{Islands: 2}.WithDefaults()

type rig struct {
	*Worker
	t      *testing.T
	events chan *pb.Event
}

func newRig(t *testing.T) rig {
	r := rig{t: t, events: make(chan *pb.Event, 100)}
	r.Worker = NewWorker(1, func(event *pb.Event) { r.events <- event }, func(string, *pb.MigrateRequest) {})
	t.Cleanup(r.Stop)
	return r
}

func (r rig) order(order *pb.Order) {
	r.t.Helper()
	if err := r.Handle(order); err != nil {
		r.t.Fatal(err)
	}
}

func (r rig) do(task *pb.Task) *pb.Done {
	r.order(&pb.Order{Kind: &pb.Order_Task{Task: task}})
	return (<-r.events).GetDone()
}

func (r rig) open() {
	set, err := synth.Generate("pion", synth.Options{Seed: 1, Configurations: 100, Period: 24})
	if err != nil {
		r.t.Fatal(err)
	}
	channel, err := wire.EncodeChannel(fit.Channel{Name: "pion", Correlators: set.Correlators}, twoIslands)
	if err != nil {
		r.t.Fatal(err)
	}
	r.order(&pb.Order{Kind: &pb.Order_Open{Open: &pb.Open{Kind: &pb.Open_Fit{Fit: channel}}}})
	r.order(&pb.Order{Kind: &pb.Order_Setup{Setup: r.do(&pb.Task{Kind: &pb.Task_Survey{}}).GetSetup()}})
}

func search(order *pb.Search) *pb.Order { return &pb.Order{Kind: &pb.Order_Search{Search: order}} }

func TestOrdersThatMakeNoSenseAreRefused(t *testing.T) {
	r := newRig(t)
	r.open()
	for name, order := range map[string]*pb.Order{
		"no kind":          {},
		"unopened channel": {Channel: 1, Kind: &pb.Order_Task{}},
		"opened twice":     {Kind: &pb.Order_Open{Open: &pb.Open{Kind: &pb.Open_Spectrum{}}}},
		"no data":          {Channel: 2, Kind: &pb.Order_Open{Open: &pb.Open{Kind: &pb.Open_Fit{}}}},
		"too few hosts":    search(&pb.Search{Horizon: 1, Hosts: []string{""}}),
		"unknown island":   search(&pb.Search{Horizon: 1, Hosts: []string{"", ""}, Adoptions: []*pb.Adoption{{Island: 2}}}),
	} {
		if r.Handle(order) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestAPanicFailsOnlyItsTask(t *testing.T) {
	r := newRig(t)
	r.open()
	unplanned := &pb.Task{Id: 5, Kind: &pb.Task_Block{Block: &pb.BlockTask{Count: 1}}}
	if done := r.do(unplanned); done.GetId() != 5 || !strings.Contains(done.GetFailure(), "internal error") {
		t.Errorf("got %v", done)
	}
	if r.do(&pb.Task{Kind: &pb.Task_Survey{}}).GetSetup() == nil {
		t.Error("the worker has stopped working")
	}
}

func TestAMigrantMayOutrunItsChannelAndIsChecked(t *testing.T) {
	due := 1
	for ; ; due++ {
		if _, ok := island.Source(twoIslands, island.Key{Channel: "pion"}, due); ok {
			break
		}
	}
	r := newRig(t)
	if r.Receive(&pb.MigrateRequest{}) == nil {
		t.Error("a migrant without an organism was accepted")
	}
	misfit := genome.Organism{Genotype: genome.Genotype{Rows: make([][]genome.Term, 7)}}
	if err := r.Receive(&pb.MigrateRequest{Migrant: &pb.Migrant{Epoch: uint32(due), Organism: wire.EncodeOrganism(misfit)}}); err != nil {
		t.Fatal(err)
	}
	r.open()
	r.order(search(&pb.Search{Horizon: 99, Hosts: []string{"", "elsewhere"}, Adoptions: []*pb.Adoption{{}}}))
	for epoch := range due + 1 {
		got := (<-r.events).GetEpoch()
		if int(got.GetReport().GetEpoch()) != epoch || (got.GetFailure() != "") != (epoch == due) {
			t.Fatalf("epoch %d of %d: %v", epoch, due, got)
		}
	}
}
