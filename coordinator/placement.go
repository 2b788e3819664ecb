package coordinator

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/evofit/evofit/internal/mesh"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

const (
	// stallTime without a whole epoch makes the coordinator relay a search's migrants.
	stallTime = 3 * time.Second
	// settleTime is the age from which a search is long enough to move to idle nodes.
	settleTime = time.Second
)

// beginSearch keeps a channel's islands on home while there are channels enough for all members,
// and otherwise spreads them over its share of the least loaded.
func (r *run) beginSearch(ch *openChannel, home *member) {
	if ch.search == nil {
		ch.search = newSearch(ch.config, r.job.Seed)
	}
	s := ch.search
	s.began, s.advanced = time.Now(), time.Now()
	team := []*member{home}
	if size := min(len(r.members)/r.unfinished, len(s.hosts)); size > 1 {
		others := slices.DeleteFunc(slices.SortedFunc(maps.Keys(r.members), byLoad), func(m *member) bool { return m == home })
		team = append(team, others[:size-1]...)
	}
	r.move(ch, func(int) *member { return slices.MinFunc(team, byIslands) })
}

// byIslands puts first the member on which one more island would run fastest.
func byIslands(a, b *member) int {
	return cmp.Compare((a.islandCount()+1)*b.threads, (b.islandCount()+1)*a.threads)
}

// rehome moves the islands of lost members to those that host the rest, or to the least loaded.
func (r *run) rehome(ch *openChannel) {
	s := ch.search
	team := slices.DeleteFunc(append(slices.Clone(s.hosts), leastLoaded(r.members)), func(m *member) bool { return m.gone })
	r.move(ch, func(i int) *member {
		if s.hosts[i].gone {
			return slices.MinFunc(team, byIslands)
		}
		return s.hosts[i]
	})
}

// watch helps a search that has stalled, or whose islands queue for threads while others are free.
func (r *run) watch(ch *openChannel) {
	s := ch.search
	if !s.relay && s.spread() && time.Since(s.advanced) > stallTime {
		s.relay = true
		for i, ran := range s.ran {
			ch.relay(s.immigrants(i, ran))
		}
	}
	if r.waiting > 0 || len(r.idle) == 0 || time.Since(s.began) < settleTime {
		return
	}
	idle := slices.Collect(maps.Keys(r.idle))
	r.move(ch, func(i int) *member {
		host := s.hosts[i]
		if count := host.islandCount(); count > host.threads {
			if m := slices.MinFunc(idle, byIslands); (m.islandCount()+1)*host.threads < count*m.threads {
				return m
			}
		}
		return host
	})
}

// move puts each island where hostOf says, and tells all members concerned.
func (r *run) move(ch *openChannel, hostOf func(island int) *member) {
	s := ch.search
	orders := map[*member]*pb.Search{}
	for i, old := range s.hosts {
		m := hostOf(i)
		if m == old {
			continue
		}
		if old != nil {
			if old.islands[ch]--; old.islands[ch] == 0 {
				delete(old.islands, ch)
			}
			// Migrants may be on their way to the old host.
			s.relay, orders[old] = true, cmp.Or(orders[old], &pb.Search{})
		}
		s.hosts[i] = m
		m.islands[ch]++
		order := cmp.Or(orders[m], &pb.Search{})
		order.Adoptions = append(order.Adoptions, &pb.Adoption{Island: uint32(i), State: s.states[i]})
		order.Migrants = append(order.Migrants, s.immigrants(i, int(s.states[i].GetEpoch()))...)
		orders[m] = order
	}
	if len(orders) == 0 {
		return
	}
	for i, m := range s.hosts {
		if orders[m] = cmp.Or(orders[m], &pb.Search{}); s.relay {
			orders[m].Migrants = append(orders[m].Migrants, s.immigrants(i, s.ran[i])...)
		}
	}
	for m, order := range orders {
		if !m.gone {
			order.Horizon, order.Hosts = s.horizon(), s.addressesFor(m)
			ch.brief(m)
			m.send(ch.searchOrder(order))
			r.updateIdle(m)
		}
	}
}

func (s *search) addressesFor(reader *member) []string {
	addresses := make([]string, len(s.hosts))
	for i, m := range s.hosts {
		if m != reader {
			addresses[i] = m.address
		}
	}
	return addresses
}

func (ch *openChannel) searchOrder(order *pb.Search) *mesh.Parcel {
	return parcel(&pb.Order{Channel: uint32(ch.id), Kind: &pb.Order_Search{Search: order}})
}
