package job

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

// AddChannelFlags declares the flags that form the request's channels.
func (request *Request) AddChannelFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&request.Select, "select", nil, "keep only the correlators that match `GLOB` (repeatable)")
	flags.BoolVar(&request.Each, "each", false, "make every correlator its own channel")
	flags.StringArrayVar(&request.Channels, "channel", nil, "gather correlators into a channel, as `NAME=GLOB` (repeatable)")
	flags.StringArrayVar(&request.Averages, "average", nil, "replace equivalent correlators by their mean, as `NAME=GLOB` (repeatable)")
}

// AddFlags declares a flag for each setting, which records its value in a layer.
func (s Section) AddFlags(flags *pflag.FlagSet, into Layer) {
	for _, setting := range s.Settings {
		flag := flags.VarPF(settingFlag{setting, into}, setting.Key, "", settingUsage(setting))
		if setting.Switch {
			flag.NoOptDefVal = "true"
		}
	}
}

func settingUsage(setting Setting) string {
	usage := setting.Usage
	if len(setting.Choices) > 0 {
		usage += ": " + strings.Join(setting.Choices, ", ")
	}
	if setting.List {
		return usage + " (repeatable)"
	}
	if len(setting.Choices) > 0 {
		return fmt.Sprintf("%s (default %s)", usage, setting.Choices[0])
	}
	return usage
}

// settingFlag records a setting only if it is given, so that a job file's value stands otherwise.
type settingFlag struct {
	setting Setting
	layer   Layer
}

func (f settingFlag) Set(value string) error { return f.layer.Add(f.setting, value) }
func (f settingFlag) String() string         { return strings.Join(f.layer[f.setting.Key], ",") }

func (f settingFlag) Type() string {
	if f.setting.Switch {
		return "bool"
	}
	return "string"
}
