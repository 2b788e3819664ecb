package node_test

import (
	"context"
	"fmt"
	"log"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/island/node"
)

// A node is usually a process of its own, which finds the run through Options.Dir.
func ExampleJoin() {
	c, err := coordinator.Open(coordinator.Options{Nodes: 2, Interface: "127.0.0.1"})
	if err != nil {
		log.Fatal(err)
	}
	left := make(chan error)
	go func() { left <- node.Join(context.Background(), node.Options{Invitation: c.Invitation()}) }()

	summary, err := c.Run(context.Background(), coordinator.Job{}, nil)
	c.Close()
	fmt.Println(summary.Nodes, err, <-left)
	// Output: 2 <nil> <nil>
}
