package checkpoint

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"

	"google.golang.org/protobuf/proto"

	"github.com/evofit/evofit/internal/checkpoint/disk"
)

const (
	format       = 2
	headerLayout = "evofit checkpoint %d %08x %s\n"
	// noKey stands in the header of a file that belongs to no channel.
	noKey = "-"
)

// header is the first line of a file. One message follows it.
type header struct {
	format int
	// sum is the CRC-32 of the message.
	sum uint32
	// key is the hash of all that decides a channel's result. Format 1 has none.
	key string
}

func encode(key string, message proto.Message) ([]byte, error) {
	body, err := proto.Marshal(message)
	return append(fmt.Appendf(nil, headerLayout, format, crc32.ChecksumIEEE(body), key), body...), err
}

func (f *Folder) write(name, key string, message proto.Message) error {
	data, err := encode(key, message)
	if err != nil {
		return err
	}
	return f.replace(name, data)
}

func (f *Folder) replace(name string, data []byte) error {
	if f.takenOver != nil {
		return f.takenOver
	}
	return f.explain(f.batch.Replace(filepath.Join(f.path, name), data))
}

func (f *Folder) explain(err error) error {
	switch {
	case disk.IsFull(err):
		return fmt.Errorf("cannot write the checkpoint in %s: the disk or your quota is full. "+
			"The last checkpoint is intact: make room, and run the same command again", f.path)
	case err != nil:
		return fmt.Errorf("cannot write the checkpoint: %w", err)
	}
	return nil
}

// read returns nil and no error if there is no such file.
func (f *Folder) read(name string, message proto.Message) (*header, error) {
	path := filepath.Join(f.path, name)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var h header
	line, body, _ := bytes.Cut(data, []byte("\n"))
	fields, _ := fmt.Sscanf(string(line), headerLayout, &h.format, &h.sum, &h.key)
	if h.format > format {
		return nil, fmt.Errorf("%s has the format %d, which needs a newer evofit", path, h.format)
	}
	if fields < 2 || h.sum != crc32.ChecksumIEEE(body) || proto.Unmarshal(body, message) != nil {
		return nil, fmt.Errorf("%s is damaged", path)
	}
	return &h, nil
}

func (f *Folder) remove(name string) error {
	if err := os.Remove(filepath.Join(f.path, name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
