package coordinator

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/island"
)

func TestOneProcessEqualsTheSerialAnalysis(t *testing.T) {
	jobs := map[string]Job{
		"stopping rules":    pions(2, fewResamples, island.Config{}),
		"fixed generations": pions(2, fewResamples, island.Config{Islands: 3, Generations: 175}),
		"one island":        pions(1, fewResamples, island.Config{Islands: 1}),
		"jackknife":         pions(1, fit.Settings{Jackknife: true}, shortSearch),
		"search every time": pions(1, fit.Settings{Errors: "search", Bootstrap: 5}, shortSearch),
		"no channel":        pions(0, fewResamples, shortSearch),
	}
	for name, job := range jobs {
		t.Run(name, func(t *testing.T) {
			want := serial(t, job)
			for _, threads := range []int{1, 3} {
				summary := open(t, Options{Threads: threads}).finish(job, want)
				if summary.Nodes != 1 || summary.Threads != threads || summary.RemoteMigrants != 0 || summary.Resumed {
					t.Errorf("summary %+v on %d threads", summary, threads)
				}
			}
		})
	}
}

func TestALoneRunOpensNoSocket(t *testing.T) {
	if open(t, Options{}).Invitation() != nil {
		t.Error("a run with neither a folder nor nodes invites others")
	}
}

func TestAFailedChannelSparesTheOthers(t *testing.T) {
	good := pions(5, fewResamples, shortSearch)
	job := good
	job.Load = func(i int) (Channel, error) {
		channel, err := good.Load(i)
		switch i {
		case 0:
			err = errors.New("the file has gone")
		case 1:
			panic("a bug in a reader")
		case 2:
			channel.Fit.Correlators = []sample.Correlator(nil)
		case 3:
			channel.Search.Islands = -1
		}
		return channel, err
	}
	outcomes := make([]Outcome, len(job.Names))
	_, err := open(t, Options{Threads: 2}).Run(t.Context(), job, func(outcome Outcome) error {
		outcomes[outcome.Index] = outcome
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, cause := range []string{"the file has gone", "a bug in a reader", "correlator", "islands"} {
		if result := outcomes[i].Fit; result.Status != fit.StatusFailed || result.Name != job.Names[i] || !strings.Contains(result.Warnings[0], cause) {
			t.Errorf("channel %d: %+v, want a failure that mentions %q", i, result, cause)
		}
	}
	if exactly(outcomes[4]) != serial(t, good)[4] {
		t.Error("the sound channel's result has changed")
	}
}

func TestAnErrorFromReportEndsTheRun(t *testing.T) {
	full := errors.New("no room")
	calls := 0
	_, err := open(t, Options{}).Run(t.Context(), pions(4, fewResamples, shortSearch), func(Outcome) error {
		calls++
		return full
	})
	if !errors.Is(err, full) || calls != 1 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

// With one thread two channels run, two are loaded ahead, and nine results wait at the most.
func TestOnlyChannelsUnderWayAreInMemory(t *testing.T) {
	const channels, limit = 40, 14
	small := pions(channels, fit.Settings{Bootstrap: 10}, island.Config{Islands: 2, Generations: 10})
	var loaded atomic.Int64
	job := small
	job.Load = func(i int) (Channel, error) {
		loaded.Add(1)
		return small.Load(i)
	}
	reported := int64(0)
	_, err := open(t, Options{}).Run(t.Context(), job, func(Outcome) error {
		if held := loaded.Load() - reported; held > limit {
			return fmt.Errorf("%d channels are held", held)
		}
		reported++
		return nil
	})
	if err != nil || reported != channels {
		t.Errorf("%v after %d channels", err, reported)
	}
}
