package fit

import "github.com/evofit/evofit/fit/spec"

// These types say what is to be fitted. Package [spec] describes their fields.
type (
	// Channel is a set of correlators that are fitted together and may share energies.
	Channel = spec.Channel
	// Settings say how a channel is fitted. The zero value leaves every choice to the data.
	Settings = spec.Settings
	// Shape holds the settings that may differ between the correlators of a channel.
	Shape = spec.Shape
	// Prior is a Gaussian prior on one energy.
	Prior = spec.Prior
)

// DefaultBootstrap is the number of resamples when Settings.Bootstrap is 0.
const DefaultBootstrap = spec.DefaultBootstrap
