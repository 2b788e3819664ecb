package coordinator

import (
	"errors"
	"testing"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/synth"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

func spectra(settings ...spectral.Settings) Job {
	job := Job{Seed: 7, Names: []string{"q0", "q1", "q2"}[:len(settings)]}
	job.Load = func(i int) (Channel, error) {
		set, err := synth.GenerateSpectrum("tsc", "large", uint64(i+1))
		own := settings[i]
		own.Beta, own.OmegaMax = set.Beta, new(set.Omega[len(set.Omega)-1])
		data := spectral.Data{Points: set.Tau, Values: set.Values, Errors: set.Errors}
		return Channel{Spectrum: &spectral.Channel{Name: job.Names[i], Data: data, Settings: own}}, err
	}
	return job
}

func serialSpectrum(channel spectral.Channel, seed uint64) *spectral.Result {
	problem := must(spectral.NewProblem(channel, must(spectral.Survey(channel))))
	return new(problem.Combine([]spectral.Block{problem.Run(seed, 0, problem.Tasks())}))
}

var deac = spectral.Settings{Points: 33, Method: "deac", Reconstructions: 8, Generations: 200}

func TestSpectraAreTheSameAnywhere(t *testing.T) {
	t.Parallel()
	job := spectra(deac, spectral.Settings{Points: 33, Bootstrap: 30}, spectral.Settings{Points: 33, NoBand: true})
	want := serial(t, job)
	open(t, Options{}).finish(job, want)
	r := open(t, Options{Nodes: 4})
	r.addNodes(3)
	r.finish(job, want)
}

func TestASpectrumKeepsItsFinishedReconstructions(t *testing.T) {
	t.Parallel()
	job, dir := spectra(deac), t.TempDir()
	stopAt(t, dir, job, func(event *pb.Event) bool { return event.GetDone().GetBlock().GetFirst() >= 4 })
	if channel := must(ReadStatus(t.Context(), dir)).Channels[0]; channel.Done == 0 || channel.Done == channel.Total {
		t.Errorf("stopped at %+v", channel)
	}
	r := open(t, Options{Dir: dir, Nodes: 2})
	r.onPuppet()
	r.addPuppet(func(event *pb.Event) bool {
		if block := event.GetDone().GetBlock(); block != nil && block.GetFirst() == 0 {
			t.Error("the first reconstruction was done again")
		}
		return true
	})
	r.finish(job, serial(t, job))
}

func TestASpectrumFailsAsASpectrum(t *testing.T) {
	job := Job{Names: []string{"unread", "empty"}, Load: func(i int) (Channel, error) {
		return Channel{Spectrum: &spectral.Channel{}}, []error{errors.New("the file has gone"), nil}[i]
	}}
	_, err := open(t, Options{}).Run(t.Context(), job, func(outcome Outcome) error {
		if result := outcome.Spectrum; result == nil || result.Name != job.Names[outcome.Index] || outcome.Status() != "failed" {
			t.Errorf("got %+v", outcome)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
