package report

import "github.com/evofit/evofit/fit"

// Channel is a finished channel of any kind. Its JSON form is its entry in result.json.
type Channel interface {
	// kind is the channel's key in kinds.
	kind() string
	outline() outline
	// text is the channel's part of the terminal table, below the heading.
	text(scale *Scale) string
	// takeSamples returns the arrays of the channel's .npz file, and forgets them.
	takeSamples() []array
}

// outline is what channels of every kind have in common.
type outline struct {
	Name   string
	Status fit.Status
	// Quality says in a few words how well the data are described. It is empty without a fit.
	Quality  string
	Warnings []string
	Notes    []string
}

// kind is what the package needs to know of one sort of channel, beyond a single channel.
type kind struct {
	// blank returns a channel to decode JSON into.
	blank func() Channel
}

// kinds is keyed by Document.Kind.
var kinds = map[string]kind{
	kindFit: {blank: func() Channel { return new(Fit) }},
}
