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

// openChannel is a channel that is under way. It is dropped, with its data, when the channel finishes.
type openChannel struct {
	// index is its place in the job, and id its number in messages. Nodes never reopen an id.
	index, id int
	name      string
	spectrum  bool
	config    island.Config
	loadErr   error

	// What is known so far, in the order in which it comes.
	setup  []byte
	search *search // only while it runs
	found  []byte  // the outcome of the search
	plan   *pb.Plan
	rows   *rows
	// unsaved says that the checkpoint knows less.
	unsaved bool
	// restored says that some of it came from the checkpoint.
	restored bool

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

func (ch *openChannel) stage() string {
	switch {
	case ch.setup == nil:
		return stageSurvey
	case ch.plan == nil && ch.found == nil && !ch.spectrum:
		return stageSearch
	case ch.plan == nil:
		return stagePlan
	case ch.rows.done < ch.rows.total:
		return stageRows
	}
	return stageFinish
}

// share guesses how much of the channel is done, and never falls.
func (ch *openChannel) share() float64 {
	// A usual search, and the rows that follow it, cost about so many generations.
	const usualSearch, usualRows, epochLength = 50, 150, 10
	generations := float64(cmp.Or(ch.config.Generations, usualSearch))
	searchShare := generations / (generations + usualRows)
	if ch.spectrum {
		searchShare = 0
	}
	switch {
	case ch.rows != nil:
		return searchShare + (1-searchShare)*float64(ch.rows.done)/float64(ch.rows.total+1)
	case ch.found != nil:
		return searchShare
	case ch.search != nil:
		return searchShare * min(1, float64(epochLength*ch.search.whole)/generations)
	}
	return 0
}

func (ch *openChannel) addBriefing(order *pb.Order) {
	order.Channel = uint32(ch.id)
	ch.briefing = append(ch.briefing, parcel(order))
}

func (ch *openChannel) useSetup(setup []byte) {
	ch.setup = setup
	ch.addBriefing(&pb.Order{Kind: &pb.Order_Setup{Setup: setup}})
}

func (ch *openChannel) usePlan(plan *pb.Plan) error {
	if plan.GetRows() > maxRows || plan.GetBlockSize() < 1 {
		return errMalformed
	}
	ch.plan, ch.found, ch.rows = plan, nil, newRows(plan)
	ch.addBriefing(&pb.Order{Kind: &pb.Order_Plan{Plan: plan}})
	return nil
}

// brief sends a member all that it does not know of the channel yet.
func (ch *openChannel) brief(m *member) {
	if !m.held[ch] {
		m.held[ch] = true
		ch.holderThreads += m.threads
	}
	for _, p := range ch.briefing[ch.holders[m]:] {
		m.send(p)
	}
	ch.holders[m] = len(ch.briefing)
}

// proceed starts a channel's present stage, on m if it is for one member.
func (r *run) proceed(ch *openChannel, m *member) {
	switch ch.stage() {
	case stageSurvey:
		r.assign(ch, m, &pb.Task{Kind: &pb.Task_Survey{Survey: &pb.SurveyTask{}}})
	case stageSearch:
		r.beginSearch(ch, m)
	case stagePlan:
		r.assign(ch, m, &pb.Task{Kind: &pb.Task_Plan{Plan: &pb.PlanTask{Search: ch.found}}})
	case stageRows:
		ch.brief(m)
		r.offer(ch)
	case stageFinish:
		r.assign(ch, m, &pb.Task{Kind: &pb.Task_Finish{Finish: &pb.FinishTask{Blocks: ch.rows.sorted()}}})
	}
}

func (r *run) takeDone(from *member, done *pb.Done, seconds float64) error {
	t, owed := from.tasks[done.GetId()]
	if !owed || !answers(done, t.order) {
		return errMalformed
	}
	ch := t.channel
	if r.channels[ch.id] != ch {
		delete(from.tasks, done.GetId())
		return nil
	}
	// If the answer is refused the task stays with the member, and is done again when that is dropped.
	if err := ch.learn(done, seconds); err != nil {
		return err
	}
	delete(from.tasks, done.GetId())
	switch kind := done.GetKind().(type) {
	case *pb.Done_Failure:
		r.fail(ch, kind.Failure)
	case *pb.Done_Result:
		r.finish(ch, kind.Result)
	case *pb.Done_Block:
		if ch.stage() == stageFinish {
			r.proceed(ch, from)
		}
	default:
		r.proceed(ch, from)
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

func (ch *openChannel) learn(done *pb.Done, seconds float64) error {
	ch.unsaved = true
	switch kind := done.GetKind().(type) {
	case *pb.Done_Setup:
		ch.useSetup(kind.Setup)
	case *pb.Done_Plan:
		return ch.usePlan(kind.Plan)
	case *pb.Done_Block:
		return ch.rows.add(kind.Block, seconds)
	}
	return nil
}

func (r *run) finish(ch *openChannel, result *pb.Result) {
	outcome, err := decodeOutcome(ch.index, result)
	if err != nil {
		r.fail(ch, fmt.Sprintf("internal error, please report it: the result is unreadable: %v", err))
		return
	}
	result.Version = wire.Version()
	r.complete(ch, outcome, result)
}

func (r *run) fail(ch *openChannel, cause string) {
	if ch.restored {
		r.startAgain(ch, cause)
		return
	}
	r.complete(ch, failedOutcome(ch, cause), nil)
}

// complete ends a channel, and hands its outcome to the recorder.
func (r *run) complete(ch *openChannel, outcome Outcome, result *pb.Result) {
	r.release(ch)
	r.verdicts[ch.index] = outcome.Status()
	r.unfinished--
	r.recorder.keep(outcome, result)
	for m := range ch.holders {
		r.feed(m)
	}
}

// release lets the run and its members forget a channel.
func (r *run) release(ch *openChannel) {
	delete(r.channels, ch.id)
	delete(r.offers, ch)
	closing := parcel(&pb.Order{Channel: uint32(ch.id), Kind: &pb.Order_Close{Close: &pb.Close{}}})
	for m := range ch.holders {
		delete(m.held, ch)
		delete(m.islands, ch)
		r.updateIdle(m)
		m.send(closing)
	}
}
