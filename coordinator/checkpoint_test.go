package coordinator

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

func ignore(Outcome) error { return nil }

// stopAt runs a job on a puppet, and stops it once all before the given moment has been taken in.
func stopAt(t *testing.T, dir string, job Job, reached func(*pb.Event) bool) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	r := open(t, Options{Dir: dir, Nodes: 2})
	defer r.Close()
	r.onPuppet()
	r.addPuppet(func(event *pb.Event) bool {
		if reached(event) {
			stop()
			<-r.closing
		}
		return true
	})
	if _, err := r.Run(ctx, job, ignore); !errors.Is(err, ErrStopped) {
		t.Fatalf("got %v, want a stop", err)
	}
}

func TestARunGoesOnFromAnyStage(t *testing.T) {
	t.Parallel()
	job := pions(1, fewResamples, island.Config{Islands: 1, Generations: 40})
	want := serial(t, job)
	stages := map[string]string{"survey": stageSurvey, "search": stageSearch, "plan": stagePlan, "block": stageRows, "finish": stageFinish}
	for moment, stage := range stages {
		t.Run(moment, func(t *testing.T) {
			dir := t.TempDir()
			stopAt(t, dir, job, moments[moment])
			if status := must(ReadStatus(t.Context(), dir)); status.State != stateStopped || status.Channels[0].Stage != stage {
				t.Errorf("status %+v", status)
			}
			r := open(t, Options{Dir: dir, Nodes: 2})
			r.onPuppet()
			surveys := make(chan bool, 1)
			r.addPuppet(func(event *pb.Event) bool {
				if moments["survey"](event) {
					surveys <- true
				}
				return true
			})
			if !r.finish(job, want).Resumed || (len(surveys) > 0) != (stage == stageSurvey) {
				t.Errorf("not resumed: %d surveys", len(surveys))
			}
		})
	}
}

func TestASearchGoesOnFromItsIslandsStates(t *testing.T) {
	t.Parallel()
	job, dir := pions(1, fewResamples, island.Config{Islands: 1, Generations: 80}), t.TempDir()
	stopAt(t, dir, job, func(event *pb.Event) bool {
		epoch := event.GetEpoch().GetReport().GetEpoch()
		if epoch == 2 {
			time.Sleep(1100 * time.Millisecond) // The next epoch comes with the state.
		}
		return epoch == 6
	})
	r := open(t, Options{Dir: dir, Nodes: 2})
	r.onPuppet()
	r.addPuppet(func(event *pb.Event) bool {
		if event.GetEpoch() != nil && event.GetEpoch().GetReport().GetEpoch() < 4 {
			t.Errorf("epoch %d was run again", event.GetEpoch().GetReport().GetEpoch())
		}
		return true
	})
	r.finish(job, serial(t, job))
}

func TestAFinishedChannelIsNeverRedone(t *testing.T) {
	t.Parallel()
	good, dir := pions(3, fewResamples, shortSearch), t.TempDir()
	want := serial(t, good)
	job := good
	job.Load = func(i int) (Channel, error) {
		if i == 1 {
			return Channel{}, errors.New("a passing fault")
		}
		return good.Load(i)
	}
	open(t, Options{Dir: dir}).finish(job, want[:1])
	if err := os.WriteFile(filepath.Join(dir, "checkpoint", "000002.done"), []byte("evofit checkpoint 1 00000000\nx"), 0o600); err != nil {
		t.Fatal(err)
	}

	var loaded []int
	job.Load = func(i int) (Channel, error) {
		loaded = append(loaded, i)
		return good.Load(i)
	}
	r := open(t, Options{Dir: dir})
	r.finish(job, want)
	r.wantLog("000002.done is damaged")
	if !slices.Equal(loaded, []int{1, 2}) {
		t.Errorf("loaded %v, want only the failed and the damaged channel", loaded)
	}
	if status := must(ReadStatus(t.Context(), dir)); status.State != stateFinished || status.Channels[2].Stage != stageDone {
		t.Errorf("status %+v", status)
	}
}

// The folder holds a finished fit, a finished spectrum, and a search that was stopped.
func TestACheckpointOfFormat1Opens(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "checkpoint"), os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	job, outcomes := pions(3, fewResamples, shortSearch), make([]Outcome, 3)
	r := open(t, Options{Dir: dir})
	_, err := r.Run(t.Context(), job, func(outcome Outcome) error {
		outcomes[outcome.Index] = outcome
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if old := outcomes[0].Fit; old.States[0].Energy != 0.20510413028511223 || len(old.Samples.Energies) != 4 || old.Samples.Energies[3][0] != 0.20371770581970589 {
		t.Errorf("the fit reads %+v", old)
	}
	if old := outcomes[1].Spectrum; old == nil || len(old.Omega) != 17 || old.Chi2 != 142.448073346626 {
		t.Errorf("the spectrum reads %+v", old)
	}
	if exactly(outcomes[2]) != serial(t, job)[2] {
		t.Error("the search of another version was not started again")
	}
	r.wantLog("results of evofit v0 are kept")
	r.wantLog("it was begun by evofit v0")
}

// The folder holds a finished fit, and its neighbour's file under a wrong number.
func TestACheckpointOfFormat2Opens(t *testing.T) {
	job, finished, err := ReadCheckpoint("testdata/format2")
	if err != nil || !slices.Equal(job.Names, []string{"a", "b"}) {
		t.Fatalf("%v: %+v", err, job)
	}
	if old := must(finished(0)).Fit; old.Name != "a" || len(old.States) == 0 || len(old.Samples.Energies) != 10 {
		t.Errorf("the fit reads %+v", old)
	}
	if outcome, err := finished(1); outcome != nil || err == nil {
		t.Errorf("another channel's file was believed: %v", err)
	}
}

func TestAPlanThatIsRefusedStartsItsChannelAgain(t *testing.T) {
	t.Parallel()
	job, dir := pions(1, fewResamples, island.Config{Islands: 1, Generations: 40}), t.TempDir()
	stopAt(t, dir, job, moments["finish"])
	folder := must(openFolder(Options{Dir: dir}, job))
	progress := must(folder.Progress(0))
	progress.Plan.Json = []byte("{}")
	if err := folder.SaveProgress(0, progress); err != nil {
		t.Fatal(err)
	}
	r := open(t, Options{Dir: dir, Threads: 2})
	r.finish(job, serial(t, job))
	r.wantLog("channel pion0 starts again")
}

func TestTimesAddUpOverRestarts(t *testing.T) {
	t.Parallel()
	job, dir := pions(2, fewResamples, shortSearch), t.TempDir()
	first, second := open(t, Options{Dir: dir}).finish(job, nil), open(t, Options{Dir: dir}).finish(job, nil)
	if second.Reused != 2 || second.WorkSeconds != first.WorkSeconds || first.WorkSeconds == 0 || second.Seconds < first.WorkSeconds {
		t.Errorf("first %+v, then %+v", first, second)
	}
	job.Names = job.Names[:1]
	if other := open(t, Options{Dir: dir, Update: true}).finish(job, nil); other.Reused != 1 || other.WorkSeconds != 0 {
		t.Errorf("another job has %+v", other)
	}
}

func TestAFailedReportCostsNoCheckpoint(t *testing.T) {
	t.Parallel()
	dir, gone := t.TempDir(), errors.New("the terminal has gone")
	r := open(t, Options{Dir: dir})
	_, err := r.Run(t.Context(), pions(maxChores, fewResamples, shortSearch), func(Outcome) error { return gone })
	if r.Close(); !errors.Is(err, gone) || must(ReadStatus(t.Context(), dir)).State == stateUnreachable {
		t.Errorf("got %v, and no last checkpoint", err)
	}
}

func TestAnotherJobIsRefusedUnlessFresh(t *testing.T) {
	t.Parallel()
	job, dir := pions(1, fewResamples, shortSearch), t.TempDir()
	open(t, Options{Dir: dir}).finish(job, nil)
	data, seed, names := job, job, job
	data.Fingerprint, seed.Seed, names.Names = "other", 8, []string{"other"}
	for _, other := range []Job{data, seed, names} {
		r := open(t, Options{Dir: dir})
		if _, err := r.Run(t.Context(), other, ignore); !errors.Is(err, ErrForeignCheckpoint) {
			t.Errorf("got %v for %+v", err, other)
		}
		r.Close()
	}
	if open(t, Options{Dir: dir, Fresh: true}).finish(seed, serial(t, seed)).Resumed {
		t.Error("a fresh run was resumed")
	}
}

func TestTwoRunsCannotShareAFolder(t *testing.T) {
	dir := t.TempDir()
	first := open(t, Options{Dir: dir})
	if _, err := Open(Options{Dir: dir, Interface: "127.0.0.1"}); err == nil || !strings.Contains(err.Error(), "another run") {
		t.Errorf("got %v", err)
	}
	// The loser must not have touched the winner's invitation.
	if status := must(ReadStatus(t.Context(), dir)); status.State != stateStarting {
		t.Errorf("status %+v", status)
	}
	if mode := must(os.Stat(filepath.Join(dir, mesh.InvitationFile))).Mode(); mode != 0o600 {
		t.Errorf("the secret has the mode %v", mode)
	}
	first.Close()
	open(t, Options{Dir: dir})
}
