package checkpoint

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/google/renameio/v2"
	"google.golang.org/protobuf/proto"
)

// A file is one line that gives the format and the CRC-32 of the rest, and then one message.
const (
	format = 1
	header = "evofit checkpoint %d %08x\n"
)

func (f *Folder) write(name string, message proto.Message) error {
	body, err := proto.Marshal(message)
	if err != nil {
		return err
	}
	return f.replace(name, append(fmt.Appendf(nil, header, format, crc32.ChecksumIEEE(body)), body...))
}

func (f *Folder) replace(name string, data []byte) error {
	err := renameio.WriteFile(filepath.Join(f.path, name), data, 0o666, renameio.WithTempDir(f.path))
	switch {
	case errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT):
		return fmt.Errorf("cannot write the checkpoint in %s: the disk or your quota is full. "+
			"The last checkpoint is intact: make room, and run the same command again", f.path)
	case err != nil:
		return fmt.Errorf("cannot write the checkpoint: %w", err)
	}
	return nil
}

// read returns false and no error if there is no such file.
func (f *Folder) read(name string, message proto.Message) (found bool, err error) {
	path := filepath.Join(f.path, name)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	var version int
	var sum uint32
	_, err = fmt.Fscanf(bytes.NewReader(data), header, &version, &sum)
	if version > format {
		return false, fmt.Errorf("%s has the format %d, which needs a newer evofit", path, version)
	}
	_, body, _ := bytes.Cut(data, []byte("\n"))
	if err != nil || sum != crc32.ChecksumIEEE(body) || proto.Unmarshal(body, message) != nil {
		return false, fmt.Errorf("%s is damaged", path)
	}
	return true, nil
}
