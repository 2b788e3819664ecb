package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/evofit/evofit/internal/mesh"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// member is one session of a node. A node that comes back is a new member, and remembers nothing.
type member struct {
	name, host, address string
	threads             int
	// job, if not empty, is the Job.Hash that the launcher's rank was started for.
	job  string
	rank int
	// send never waits.
	send   func(*mesh.Parcel)
	hangUp context.CancelCauseFunc

	gone        bool
	tasks       map[uint64]task
	islands     map[*openChannel]int  // how many it hosts
	held        map[*openChannel]bool // the channels whose data it has
	workSeconds float64
}

func newMember(hello *pb.Hello) *member {
	return &member{
		name: hello.GetName(), host: hello.GetHost(), address: hello.GetAddress(), threads: int(hello.GetThreads()),
		job: hello.GetJob(), rank: int(hello.GetRank()),
		tasks: map[uint64]task{}, islands: map[*openChannel]int{}, held: map[*openChannel]bool{},
	}
}

// load is the number of threads that the member's work could keep busy.
func (m *member) load() int {
	load := len(m.tasks)
	for _, count := range m.islands {
		load += min(count, m.threads)
	}
	return load
}

// capacity exceeds the threads, so that none waits for the coordinator's next word.
func (m *member) capacity() int { return m.threads + 1 + m.threads/4 }

func (m *member) islandCount() int {
	total := 0
	for _, count := range m.islands {
		total += count
	}
	return total
}

// byLoad puts first the member on which one more task would be done soonest.
func byLoad(a, b *member) int {
	return cmp.Compare((a.load()+1)*b.threads, (b.load()+1)*a.threads)
}

func leastLoaded(members map[*member]bool) *member {
	return slices.MinFunc(slices.Collect(maps.Keys(members)), byLoad)
}

// updateIdle must follow every change to a member's load.
func (r *run) updateIdle(m *member) {
	if !m.gone && m.load() < m.threads {
		r.idle[m] = true
	} else {
		delete(r.idle, m)
	}
}

func (r *run) join(m *member) {
	if m.job != "" && m.job != r.jobHash {
		r.refusal = fmt.Errorf("%w: rank %d differs from rank 0", ErrRanksDiffer, m.rank)
	}
	r.members[m], r.threads = true, r.threads+m.threads
	r.updateIdle(m)
	if r.seen[m.name] || (r.assembled && m != r.self) {
		r.log.Info(fmt.Sprintf("node %s joined", m.name))
	}
	if !r.seen[m.name] {
		r.seen[m.name] = true
		r.summary.Threads += m.threads
	}
	if at, known := slices.BinarySearch(r.summary.Hosts, m.host); !known {
		r.summary.Hosts = slices.Insert(r.summary.Hosts, at, m.host)
	}
	if !r.assembled && len(r.seen) >= r.options.Nodes {
		if r.assembled = true; len(r.seen) > 1 {
			r.log.Info(fmt.Sprintf("%d nodes with %d threads in all have joined at %s", len(r.seen), r.threads, r.self.address))
		}
	}
}

// drop moves a member's work to the others.
func (r *run) drop(m *member, cause error) {
	if m == r.self {
		r.recorder.abort(fmt.Errorf("internal error, please report it: the coordinator's own node: %w", cause))
		return
	}
	m.gone = true
	if !r.members[m] {
		return
	}
	m.hangUp(cause)
	if status.Code(cause) != codes.Unknown || errors.Is(cause, context.Canceled) || errors.Is(cause, io.EOF) {
		cause = errDisconnected
	}
	r.log.Warn(fmt.Sprintf("lost node %s: %v; its work moves to the others", m.name, cause))
	r.summary.LostNodes++
	r.threads -= m.threads
	delete(r.members, m)
	delete(r.idle, m)
	for ch := range m.held {
		delete(ch.holders, m)
		ch.holderThreads -= m.threads
	}
	for _, t := range m.tasks {
		r.reassign(t)
	}
	for ch := range m.held {
		if m.islands[ch] > 0 {
			r.rehome(ch)
		} else if r.offers[ch] && len(ch.holders) == 0 {
			r.proceed(ch, leastLoaded(r.members))
		}
	}
}
