package coordinator

import (
	"cmp"
	"fmt"

	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/internal/wire"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// maxRows is far above what any setting allows.
const maxRows = 1 << 26

// flight is a channel that is under way. It is dropped, with its data, when the channel finishes.
type flight struct {
	index    int
	name     string
	spectrum bool
	config   island.Config
	loadErr  error

	// What is known so far, in the order in which it comes.
	setup  []byte
	search *search // only while it runs
	found  []byte  // the outcome of the search
	plan   *pb.Plan
	rows   *rows
	// unsaved says that the checkpoint knows less.
	unsaved bool

	// briefing holds the data, the setup and the plan, and holders how much of it each member has.
	briefing      []*mesh.Parcel
	holders       map[*member]int
	holderThreads int
}

// The stages of a channel.
const (
	stageWaiting = "waiting"
	stageSurvey  = "survey"
	stageSearch  = "search"
	stagePlan    = "plan"
	stageRows    = "resampling"
	stageFinish  = "finishing"
	stageDone    = "done"
)

func (f *flight) stage() string {
	switch {
	case f.setup == nil:
		return stageSurvey
	case f.plan == nil && f.found == nil && !f.spectrum:
		return stageSearch
	case f.plan == nil:
		return stagePlan
	case f.rows.done < f.rows.total:
		return stageRows
	}
	return stageFinish
}

// share guesses how much of the channel is done, and never falls.
func (f *flight) share() float64 {
	// A usual search, and the rows that follow it, cost about so many generations.
	const usualSearch, usualRows, epochLength = 50, 150, 10
	planned := float64(cmp.Or(f.config.Generations, usualSearch))
	searchShare := planned / (planned + usualRows)
	if f.spectrum {
		searchShare = 0
	}
	switch {
	case f.rows != nil:
		return searchShare + (1-searchShare)*float64(f.rows.done)/float64(f.rows.total+1)
	case f.found != nil:
		return searchShare
	case f.search != nil:
		return searchShare * min(1, float64(epochLength*f.search.whole)/planned)
	}
	return 0
}

func (f *flight) addBriefing(order *pb.Order) {
	order.Channel = uint32(f.index)
	f.briefing = append(f.briefing, parcel(order))
}

func (f *flight) useSetup(setup []byte) {
	f.setup = setup
	f.addBriefing(&pb.Order{Kind: &pb.Order_Setup{Setup: setup}})
}

func (f *flight) usePlan(plan *pb.Plan) error {
	if plan.GetRows() > maxRows || plan.GetBlockSize() < 1 {
		return errMalformed
	}
	f.plan, f.found, f.rows = plan, nil, newRows(plan)
	f.addBriefing(&pb.Order{Kind: &pb.Order_Plan{Plan: plan}})
	return nil
}

// brief sends a member all that it does not know of the channel yet.
func (f *flight) brief(m *member) {
	if !m.held[f] {
		m.held[f] = true
		f.holderThreads += m.threads
	}
	for _, p := range f.briefing[f.holders[m]:] {
		m.send(p)
	}
	f.holders[m] = len(f.briefing)
}

// proceed starts a channel's present stage, on m if it is for one member.
func (r *run) proceed(f *flight, m *member) {
	switch f.stage() {
	case stageSurvey:
		r.assign(f, m, &pb.Task{Kind: &pb.Task_Survey{Survey: &pb.SurveyTask{}}})
	case stageSearch:
		r.beginSearch(f, m)
	case stagePlan:
		r.assign(f, m, &pb.Task{Kind: &pb.Task_Plan{Plan: &pb.PlanTask{Search: f.found}}})
	case stageRows:
		f.brief(m)
		r.offer(f)
	case stageFinish:
		r.assign(f, m, &pb.Task{Kind: &pb.Task_Finish{Finish: &pb.FinishTask{Blocks: f.rows.sorted()}}})
	}
}

func (r *run) takeDone(from *member, done *pb.Done, seconds float64) error {
	t, owed := from.tasks[done.GetId()]
	if !owed || !answers(done, t.order) {
		return errMalformed
	}
	f := t.flight
	if r.flights[f.index] != f {
		delete(from.tasks, done.GetId())
		return nil
	}
	// If the answer is refused the task stays with the member, and is done again when that is dropped.
	if err := f.learn(done, seconds); err != nil {
		return err
	}
	delete(from.tasks, done.GetId())
	switch kind := done.GetKind().(type) {
	case *pb.Done_Failure:
		r.fail(f, kind.Failure)
	case *pb.Done_Result:
		r.finish(f, kind.Result)
	case *pb.Done_Block:
		if f.stage() == stageFinish {
			r.proceed(f, from)
		}
	default:
		r.proceed(f, from)
	}
	return nil
}

// answers says whether done is a possible answer to a task.
func answers(done *pb.Done, task *pb.Task) bool {
	switch kind := done.GetKind().(type) {
	case *pb.Done_Failure:
		return true
	case *pb.Done_Setup:
		return task.GetSurvey() != nil && len(kind.Setup) > 0
	case *pb.Done_Plan:
		return task.GetPlan() != nil
	case *pb.Done_Block:
		asked := task.GetBlock()
		return asked != nil && kind.Block.GetFirst() == asked.GetFirst() && rowCount(kind.Block) == int(asked.GetCount())
	case *pb.Done_Result:
		return task.GetSurvey() != nil || task.GetFinish() != nil
	}
	return false
}

func (f *flight) learn(done *pb.Done, seconds float64) error {
	f.unsaved = true
	switch kind := done.GetKind().(type) {
	case *pb.Done_Setup:
		f.useSetup(kind.Setup)
	case *pb.Done_Plan:
		return f.usePlan(kind.Plan)
	case *pb.Done_Block:
		return f.rows.add(kind.Block, seconds)
	}
	return nil
}

func (r *run) finish(f *flight, result *pb.Result) {
	outcome, err := decodeOutcome(f.index, result)
	if err != nil {
		r.fail(f, fmt.Sprintf("internal error, please report it: the result is unreadable: %v", err))
		return
	}
	result.Version = wire.Version()
	r.land(f, outcome, result)
}

func (r *run) fail(f *flight, cause string) {
	r.land(f, failedOutcome(f, cause), nil)
}

// land ends a channel, and hands its outcome to the keeper.
func (r *run) land(f *flight, outcome Outcome, result *pb.Result) {
	delete(r.flights, f.index)
	delete(r.offers, f)
	r.verdicts[f.index] = outcome.Status()
	r.unfinished--
	closing := parcel(&pb.Order{Channel: uint32(f.index), Kind: &pb.Order_Close{Close: &pb.Close{}}})
	for m := range f.holders {
		delete(m.held, f)
		delete(m.islands, f)
		r.weigh(m)
		m.send(closing)
	}
	r.keeper.keep(outcome, result)
	for m := range f.holders {
		r.feed(m)
	}
}
