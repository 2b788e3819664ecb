package wire

import (
	"fmt"
	"strings"
)

// Guard turns a panic in work into an error, so that a bug met by one channel spares the others.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v", cause)
		}
	}()
	return work()
}

// EncodeFailure makes an error fit for a message, whose strings must be UTF-8.
func EncodeFailure(err error) string {
	return strings.ToValidUTF8(err.Error(), "\uFFFD")
}
