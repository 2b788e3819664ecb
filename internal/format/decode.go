package format

import (
	"bytes"

	"github.com/evofit/evofit/internal/format/hdf5"
	"github.com/evofit/evofit/internal/format/jsonfile"
	"github.com/evofit/evofit/internal/format/lab"
	"github.com/evofit/evofit/internal/format/matlab"
	"github.com/evofit/evofit/internal/format/npy"
	"github.com/evofit/evofit/internal/format/raw"
)

// decoder turns a file's bytes into named arrays.
type decoder func(src *raw.Source) ([]raw.Array, error)

// containers lists the formats that are known by how they start. A new one needs only a line here.
var containers = []struct {
	is     func(head []byte) bool
	decode decoder
}{
	{npy.Is, npy.Decode},
	{npy.IsArchive, npy.DecodeArchive},
	{matlab.Is, matlab.Decode},
	{jsonfile.Is, jsonfile.Decode},
	{lab.IsSFCF, lab.DecodeSFCF},
	{lab.IsMILC, lab.DecodeMILC},
	{lab.IsChroma, lab.DecodeChroma},
	{lab.IsOpenQCD, lab.DecodeOpenQCD},
}

// decoderOf returns neither a decoder nor an error for a table of text.
func decoderOf(src *raw.Source) (decoder, error) {
	if kind, remedy := foreign(src.Head); kind != "" {
		return nil, src.Errorf("is %s, which evofit does not read; %s", kind, remedy)
	}
	// A user block may hold anything, but a zip archive may hold HDF5.
	if !npy.IsArchive(src.Head) && !npy.Is(src.Head) && hdf5.Is(src) {
		return hdf5.Decode, nil
	}
	for _, c := range containers {
		if c.is(src.Head) {
			return c.decode, nil
		}
	}
	return nil, nil //nolint:nilnil // Text has no decoder of arrays.
}

// foreign names the formats that users may try, and says how to convert them.
func foreign(head []byte) (kind, remedy string) {
	const (
		saveAsCSV = "save the sheet as CSV"
		fromR     = "write the samples with write.csv"
		asArrays  = "save the arrays with numpy.savez"
	)
	for _, known := range []struct{ magic, kind, remedy string }{
		{"\xfd7zXZ\x00", "compressed with xz", "pipe it in: xz -dc FILE | evofit fit -"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd", "pipe it in: zstd -dc FILE | evofit fit -"},
		{"\xd0\xcf\x11\xe0", "an Excel workbook", saveAsCSV},
		{"RDX2\n", "an R data file", fromR},
		{"RDX3\n", "an R data file", fromR},
		{"\x80\x02", "a Python pickle", asArrays},
		{"\x80\x03", "a Python pickle", asArrays},
		{"\x80\x04", "a Python pickle", asArrays},
		{"\x80\x05", "a Python pickle", asArrays},
		{"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"},
	} {
		if bytes.HasPrefix(head, []byte(known.magic)) {
			return known.kind, known.remedy
		}
	}
	if len(head) > 262 && string(head[257:262]) == "ustar" {
		return "a tar archive", "unpack it first"
	}
	return "", ""
}
