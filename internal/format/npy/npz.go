package npy

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/format/raw"
)

// IsArchive knows a zip file by its start.
func IsArchive(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// DecodeArchive returns the arrays of an npz file, named by their keys. It passes over scalars.
func DecodeArchive(src *raw.Source) (arrays []raw.Array, err error) {
	members, err := membersOf(src)
	for _, member := range members {
		name := norm.NFC.String(strings.TrimSuffix(member.Name, ".npy"))
		at := src.Member(name)
		a, err := decode(at, int64(member.UncompressedSize64), func() (io.ReadCloser, error) { return member.Open() })
		if a.Name = name; name == "arr_0" && len(members) == 1 {
			a.Name = ""
		}
		switch {
		case errors.Is(err, errNotNumbers):
			src.Warnf(src.Place, "left out %q, which does not hold plain numbers", name)
		case err != nil:
			arrays = append(arrays, raw.Array{Place: at, Name: a.Name, Unreadable: err})
		case len(a.Shape) > 0:
			arrays = append(arrays, a)
		}
	}
	return arrays, err
}

func membersOf(src *raw.Source) ([]*zip.File, error) {
	content, size, err := src.Whole()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(content, size)
	if err != nil {
		return nil, src.Errorf("the npz archive is damaged or cut short: %w", err)
	}
	allowance := uint64(raw.FreeExpansion + raw.MaxExpansion*size)
	for _, member := range archive.File {
		switch {
		case member.Name == "[Content_Types].xml", member.Name == "mimetype":
			return nil, src.Errorf("is a spreadsheet's workbook, which evofit does not read; save the sheet as CSV")
		case member.UncompressedSize64 > allowance:
			return nil, src.Failed(raw.ErrExpansion)
		}
		allowance -= member.UncompressedSize64
	}
	members := slices.DeleteFunc(archive.File, func(f *zip.File) bool { return !strings.HasSuffix(f.Name, ".npy") })
	if len(members) == 0 {
		return nil, src.Errorf("is a zip archive without NumPy arrays; unpack it first")
	}
	return members, nil
}
