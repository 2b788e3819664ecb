// Package mesh connects the processes of one run: it says where they meet, proves that they share
// the run's secret, carries their messages, and tells who is alive.
package mesh

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/netip"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// InvitationFile is the name under which a run publishes its invitation in its folder.
const InvitationFile = ".invitation"

const secretSize = 32

// Invitation is all that a process needs to join a run.
type Invitation struct {
	Address netip.AddrPort `json:"address"`
	Secret  []byte         `json:"secret"`
	// Launch identifies the launcher's job, if there is one.
	Launch string `json:"launch,omitempty"`
}

// NewSecret draws the secret of one run.
func NewSecret() []byte {
	secret := make([]byte, secretSize)
	rand.Read(secret)
	return secret
}

// Encode returns the invitation as it is published.
func (i Invitation) Encode() []byte {
	text, _ := json.Marshal(i) //nolint:errchkjson // Every field can be encoded.
	return append(text, '\n')
}

// Publish writes the invitation into dir, for its owner's eyes only.
func (i Invitation) Publish(dir string) error {
	file, err := renameio.TempFile(dir, filepath.Join(dir, InvitationFile))
	if err != nil {
		return err
	}
	defer file.Cleanup() //nolint:errcheck // It matters only after another error.
	if _, err := file.Write(i.Encode()); err != nil {
		return err
	}
	return file.CloseAtomicallyReplace()
}

// Withdraw removes the invitation from dir, unless another run has published its own since.
func (i Invitation) Withdraw(dir string) {
	if published, err := ReadInvitation(dir); err == nil && published.Address == i.Address {
		_ = os.Remove(filepath.Join(dir, InvitationFile)) // A stale one does no harm.
	}
}

// ParseInvitation undoes Encode. Its error never quotes the text, which holds the secret.
func ParseInvitation(text []byte) (Invitation, error) {
	var i Invitation
	if json.Unmarshal(text, &i) != nil || !i.Address.IsValid() || len(i.Secret) != secretSize {
		return Invitation{}, errors.New("not the secret file of a run; that is " + InvitationFile + " in the run's --out folder")
	}
	return i, nil
}

// ReadInvitation reads what was published in dir. It may stem from a run that has died.
func ReadInvitation(dir string) (Invitation, error) {
	// Opening the folder makes NFS forget that the file was missing a moment ago.
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Close()
	}
	text, err := os.ReadFile(filepath.Join(dir, InvitationFile))
	if err != nil {
		return Invitation{}, err
	}
	return ParseInvitation(text)
}
