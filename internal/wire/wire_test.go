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
	// A fit.Samples holds another, which is neither filled without end nor printed by its address.
	type tables struct{ Energies, Amplitudes, MatrixElements, Overlaps [][]float64 }
	type samples struct {
		Whole, Statistical tables
		Chi2Dof            []float64
		Failed             []int
	}
	if fields := reflect.TypeFor[fit.Samples]().NumField(); fields != 7 {
		t.Fatalf("fit.Samples has %d fields; a new one needs its place in proto/, in this package and in this test", fields)
	}
	fill := func(s tables) fit.Samples {
		return fit.Samples{Energies: s.Energies, Amplitudes: s.Amplitudes, MatrixElements: s.MatrixElements, Overlaps: s.Overlaps}
	}
	empty := func(s fit.Samples) tables { return tables{s.Energies, s.Amplitudes, s.MatrixElements, s.Overlaps} }
	survives(t,
		func(s *samples) { s.Failed = []int{0}[:min(1, len(s.Whole.Energies))] },
		func(s samples) *pb.Result {
			whole := fill(s.Whole)
			whole.Statistical, whole.Chi2Dof, whole.Failed = new(fill(s.Statistical)), s.Chi2Dof, s.Failed
			message, _ := EncodeResult(fit.Result{Samples: whole})
			return message
		},
		func(message *pb.Result) (samples, error) {
			result, err := DecodeResult(message)
			s := result.Samples
			return samples{empty(s), empty(*s.Statistical), s.Chi2Dof, s.Failed}, err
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
