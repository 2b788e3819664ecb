package coordinator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/evofit/evofit/internal/checkpoint"
	"github.com/evofit/evofit/internal/mesh"
	pb "github.com/evofit/evofit/proto/evofit/v1"
)

// Status describes a run at one moment.
type Status struct {
	// State is "starting", "running", "stopped" (with a checkpoint), "finished", or "unreachable"
	// for a run that was going on at the time Updated and does not answer.
	State   string    `json:"state"`
	Updated time.Time `json:"updated"`
	// Address is where nodes join.
	Address  string          `json:"address,omitempty"`
	Run      Summary         `json:"run"`
	Nodes    []NodeStatus    `json:"nodes"`
	Channels []ChannelStatus `json:"channels"`
}

// NodeStatus describes a node that is taking part.
type NodeStatus struct {
	// Name is host/process id/random letters.
	Name    string `json:"name"`
	Threads int    `json:"threads"`
	// Islands and Tasks count the work that it has now, and WorkSeconds what it has done.
	Islands     int     `json:"islands"`
	Tasks       int     `json:"tasks"`
	WorkSeconds float64 `json:"work_seconds"`
}

// ChannelStatus describes one channel.
type ChannelStatus struct {
	Name string `json:"name"`
	// Stage is "waiting", "survey", "search", "plan", "resampling", "finishing" or "done".
	Stage string `json:"stage"`
	// Done counts the epochs of a search, or the resamples out of Total.
	Done  int `json:"done,omitempty"`
	Total int `json:"total,omitempty"`
	// Status is that of the result, once there is one.
	Status string `json:"status,omitempty"`
}

const (
	stateStarting    = "starting"
	stateRunning     = "running"
	stateStopped     = "stopped"
	stateFinished    = "finished"
	stateUnreachable = "unreachable"

	statusTimeout = 5 * time.Second
)

// ReadStatus asks the run in dir how it is doing. If none answers, it reads what the last one left.
func ReadStatus(ctx context.Context, dir string) (Status, error) {
	text, err := askStatus(ctx, dir)
	live := err == nil
	if !live {
		text, err = checkpoint.ReadStatus(dir)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return Status{}, fmt.Errorf("%s holds no run; give the folder that was named by --out", dir)
	} else if err != nil {
		return Status{}, err
	}
	var status Status
	if err := json.Unmarshal(text, &status); err != nil {
		return Status{}, fmt.Errorf("the status in %s is damaged: %w", dir, err)
	}
	if !live && status.State == stateRunning {
		status.State = stateUnreachable
	}
	return status, nil
}

func askStatus(ctx context.Context, dir string) ([]byte, error) {
	invitation, err := mesh.ReadInvitation(dir)
	if err != nil {
		return nil, err
	}
	conn, err := mesh.Dial(invitation.Address.String(), invitation.Secret, nil)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(ctx, statusTimeout)
	defer cancel()
	stream, err := pb.NewCoordinatorServiceClient(conn).Status(ctx, &pb.StatusRequest{})
	if err != nil {
		return nil, err
	}
	return mesh.ReceiveChunks(stream.Recv)
}

func (r *run) describe(state string) *Status {
	status := &Status{State: state, Updated: time.Now(), Address: r.self.address, Run: r.summarize()}
	for m := range r.members {
		status.Nodes = append(status.Nodes, NodeStatus{
			Name: m.name, Threads: m.threads, Islands: m.islandCount(), Tasks: len(m.tasks), WorkSeconds: m.workSeconds,
		})
	}
	slices.SortFunc(status.Nodes, func(a, b NodeStatus) int { return strings.Compare(a.Name, b.Name) })
	status.Channels = make([]ChannelStatus, len(r.job.Names))
	for index := range status.Channels {
		status.Channels[index] = r.describeChannel(index)
	}
	return status
}

func (r *run) describeChannel(index int) ChannelStatus {
	channel := ChannelStatus{Name: r.job.Names[index], Stage: stageWaiting, Status: r.verdicts[index]}
	ch := r.channels[index]
	switch {
	case channel.Status != "":
		channel.Stage = stageDone
	case ch == nil:
	case ch.search != nil:
		channel.Stage, channel.Done = ch.stage(), ch.search.whole
	case ch.rows != nil:
		channel.Stage, channel.Done, channel.Total = ch.stage(), ch.rows.done, ch.rows.total
	default:
		channel.Stage = ch.stage()
	}
	return channel
}
