package wire

import (
	"fmt"
	"reflect"
	"testing"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/island"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// survives fills every field of V at random, so it fails when the type grows and its message does not.
func survives[V any, M proto.Message](t *testing.T, mend func(*V), encode func(V) M, decode func(M) (V, error)) {
	small := rapid.MakeConfig{Types: map[reflect.Type]*rapid.Generator[any]{reflect.TypeFor[int](): rapid.IntRange(0, 1<<30).AsAny()}}
	values := rapid.MakeCustom[V](small)
	for seed := range 30 {
		value := values.Example(seed)
		mend(&value)
		message := encode(value)
		data, err := proto.Marshal(message)
		if err != nil {
			t.Fatal(err)
		}
		arrived := message.ProtoReflect().New().Interface().(M)
		if err := proto.Unmarshal(data, arrived); err != nil {
			t.Fatal(err)
		}
		if got, err := decode(arrived); err != nil || fmt.Sprintf("%+v", got) != fmt.Sprintf("%+v", value) {
			t.Fatalf("%v; a new field needs its place in proto/ and in this package\n got %+v\nwant %+v", err, got, value)
		}
	}
}

func TestValuesSurviveToTheLastBit(t *testing.T) {
	survives(t, func(*island.Report) {}, EncodeReport, DecodeReport)
	survives(t, func(*island.State) {}, EncodeState, DecodeState)
	survives(t,
		func(samples *fit.Samples) { samples.Failed = []int{0}[:min(1, len(samples.Energies))] },
		func(samples fit.Samples) *pb.Result {
			message, _ := EncodeResult(fit.Result{Samples: samples})
			return message
		},
		func(message *pb.Result) (fit.Samples, error) {
			result, err := DecodeResult(message)
			return result.Samples, err
		})
}

func TestMisshapenMessagesAreRefused(t *testing.T) {
	for name, message := range map[string]*pb.Organism{
		"missing":         nil,
		"row too long":    {Amplitudes: &pb.Table{Lengths: []uint32{2}, Values: []float64{1}}, Indices: []byte{0}},
		"values left":     {Amplitudes: &pb.Table{Values: []float64{1}}, Indices: []byte{0}},
		"too few indices": {Amplitudes: &pb.Table{Lengths: []uint32{1}, Values: []float64{1}}},
		"extra spectra":   {Levels: &pb.Levels{Energies: []float64{1}, Oscillating: []bool{false}, Spectra: []byte{0, 1}}},
		"no parity":       {Levels: &pb.Levels{Energies: []float64{1}}},
	} {
		if _, err := DecodeOrganism(message); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	if _, err := DecodeResult(&pb.Result{Json: &pb.Result_Fit{Fit: []byte("{}")}, Samples: &pb.Samples{Failed: []uint32{3}}}); err == nil {
		t.Error("a failed row beyond the samples was accepted")
	}
}
