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
	Address string `json:"address,omitempty"`
	// Launch and Command are those of Options, and Job is Job.Hash once the data have been read.
	Launch   string          `json:"launch,omitempty"`
	Command  string          `json:"command,omitempty"`
	Job      string          `json:"job,omitempty"`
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

func (c *Coordinator) newStatus(state string) *Status {
	return &Status{State: state, Updated: time.Now(), Address: c.self.address, Launch: c.options.Launch, Command: c.options.Command}
}

func (r *run) describe(state string) *Status {
	status := r.newStatus(state)
	status.Job, status.Run = r.jobHash, r.summarize()
	for m := range r.members {
		status.Nodes = append(status.Nodes, NodeStatus{
			Name: m.name, Threads: m.threads, Islands: m.islandCount(), Tasks: len(m.tasks), WorkSeconds: m.workSeconds,
		})
	}
	slices.SortFunc(status.Nodes, func(a, b NodeStatus) int { return strings.Compare(a.Name, b.Name) })
	status.Channels = make([]ChannelStatus, len(r.job.Names))
	for index, name := range r.job.Names {
		status.Channels[index] = ChannelStatus{Name: name, Stage: stageWaiting, Status: r.verdicts[index]}
		if r.verdicts[index] != "" {
			status.Channels[index].Stage = stageDone
		}
	}
	for _, ch := range r.channels {
		channel := &status.Channels[ch.index]
		if channel.Stage = ch.stage(); ch.search != nil {
			channel.Done = ch.search.whole
		} else if ch.rows != nil {
			channel.Done, channel.Total = ch.rows.done, ch.rows.total
		}
	}
	return status
}
