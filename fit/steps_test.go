package fit_test

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/island"
)

func throughJSON[T any](t *testing.T, value T) (copied T) {
	t.Helper()
	encoded, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(encoded, &copied)
	}
	if err != nil {
		t.Fatal(err)
	}
	return copied
}

func planned(t *testing.T, ch fit.Channel) (*fit.Problem, fit.Plan) {
	t.Helper()
	setup, err := fit.Survey(ch)
	if err != nil {
		t.Fatal(err)
	}
	p, err := fit.NewProblem(ch, throughJSON(t, setup))
	if err != nil {
		t.Fatal(err)
	}
	plan := throughJSON(t, p.Plan(throughJSON(t, island.Search(p, island.Config{}, 1, ch.Name))))
	if err := p.CheckPlan(plan); err != nil {
		t.Fatal(err)
	}
	return p, plan
}

func TestStepsMayRunAnywhereInAnyBlocks(t *testing.T) {
	second := meson()
	second.curve, second.seed = mirrored(48, 1, decays(0.3, 0.25, 1, 1.1)), 2
	ch := channelOf(fit.Settings{}, meson().measure("a"), second.measure("b"))
	p, plan := planned(t, ch)
	var blocks []fit.Block
	for first := 0; first < plan.Resamples; first += 7 {
		blocks = append(blocks, throughJSON(t, p.Resample(plan, 1, first, min(7, plan.Resamples-first), nil)))
	}
	if !reflect.DeepEqual(p.Summarize(plan, blocks), fitted(t, ch.Settings, ch.Correlators...)) {
		t.Error("the result differs from that of one pass")
	}
	other, _ := planned(t, channelOf(fit.Settings{}, meson().measure("a")))
	if other.CheckPlan(plan) == nil {
		t.Error("another channel accepts the plan")
	}
}

func TestFailedResamplesAreCountedAndLeftOut(t *testing.T) {
	p, plan := planned(t, channelOf(fit.Settings{}, meson().measure("c")))
	block := p.Resample(plan, 1, 0, plan.Resamples, nil)
	want := p.Summarize(plan, []fit.Block{block}).States[0]
	block.Rows[3], block.Rows[10], block.Rows[11][1] = nil, nil, math.NaN()
	result := p.Summarize(plan, []fit.Block{block})
	if result.Statistics.FailedResamples != 3 || !slices.Equal(result.Samples.Failed, []int{3, 10, 11}) ||
		math.Abs(result.States[0].Error/want.Error-1) > 0.05 || len(result.Samples.Energies) != plan.Resamples {
		t.Errorf("got %+v with %v failed; without failures %+v", result.States[0], result.Samples.Failed, want)
	}
	wantMention(t, result.Warnings, "on 3 of 200")
	clear(block.Rows[:150])
	if status := p.Summarize(plan, []fit.Block{block}).Status; status != fit.StatusFailed {
		t.Errorf("with most resamples lost the status is %s", status)
	}
}

func TestSearchErrorsNeedNoSearcher(t *testing.T) {
	ch := channelOf(fit.Settings{Errors: "search", Bootstrap: 40}, meson().measure("c"))
	p, plan := planned(t, ch)
	result := p.Summarize(plan, []fit.Block{p.Resample(plan, 1, 0, plan.Resamples, nil)})
	wantEnergies(t, result, 0.25, 0.7)
	if ratio := result.States[0].Error / fitted(t, ch.Settings, ch.Correlators...).States[0].Error; ratio < 0.8 || ratio > 1.25 {
		t.Errorf("the error is %.2f times that of the islands' search", ratio)
	}
}
