package launch

import (
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
)

// process is a process of this host, as Linux's /proc shows it. What cannot be read, because the
// process is gone or hidden or the system is another, comes back empty.
type process struct {
	system fs.FS
	pid    int
}

// Fields of /proc/PID/stat, counted from the first after the program's name.
const (
	statParent   = 1
	statTerminal = 4
)

func (p process) read(file string) string {
	text, _ := fs.ReadFile(p.system, fmt.Sprintf("%d/%s", p.pid, file))
	return string(text)
}

func (p process) list(file string) []string { return strings.Split(p.read(file), "\x00") }

func (p process) stat(field int) string {
	text := p.read("stat")
	if fields := strings.Fields(text[strings.LastIndex(text, ")")+1:]); field < len(fields) {
		return fields[field]
	}
	return ""
}

func (p process) parent() process {
	pid, _ := strconv.Atoi(p.stat(statParent))
	return process{p.system, pid}
}

// firstWithout returns the nearest ancestor whose environment lacks NAME=VALUE: the one that set it.
func (p process) firstWithout(setting string) process {
	p = p.parent()
	for slices.Contains(p.list("environ"), setting) {
		p = p.parent()
	}
	return p
}

// flag returns the argument that follows name on the command line.
func (p process) flag(name string) string {
	arguments := p.list("cmdline")
	if i := slices.Index(arguments, name); i >= 0 && i+1 < len(arguments) {
		return arguments[i+1]
	}
	return ""
}

// cores counts those that the process may run on.
func (p process) cores() int {
	_, rest, _ := strings.Cut(p.read("status"), "Cpus_allowed_list:")
	list, _, _ := strings.Cut(rest, "\n")
	return countList(list)
}
