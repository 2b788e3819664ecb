package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/internal/launch"
	"github.com/evofit/evofit/internal/mesh"
	"github.com/evofit/evofit/island/node"
)

// nodeWait is the default of --wait.
const nodeWait = 20 * time.Second

type nodeFlags struct {
	join, secretFile string
	quiet            bool
	options          node.Options
}

func newNodeCommand() *cobra.Command {
	var f nodeFlags
	cmd := &cobra.Command{
		Use:   "node --join DIR",
		Short: "Lend this host's cores to a running job",
		Long: `Node joins a running fit or spectrum, works for it, and exits when it ends. It needs no data.
A node may be stopped or killed at any time, and the results stay the same.`,
		Example: `  evofit node --join campaign                                  the run has --out campaign
  evofit node --join 10.0.0.5:40123 --secret-file invitation   without a shared file system`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.join, "join", "", "join the run whose --out folder is `DIR`, or with --secret-file, that at HOST:PORT")
	flags.StringVar(&f.secretFile, "secret-file", "", "a copy of the `FILE` "+mesh.InvitationFile+" in the run's folder, or - for standard input")
	flags.IntVar(&f.options.Threads, "threads", 0, threadsHelp)
	flags.StringVar(&f.options.Interface, "interface", "", interfaceHelp)
	flags.DurationVar(&f.options.Wait, "wait", nodeWait, "give up if the run cannot be reached within `TIME`")
	flags.BoolVar(&f.quiet, "quiet", false, "print only errors")
	flags.SortFlags = false
	return cmd
}

func (f *nodeFlags) run(cmd *cobra.Command) error {
	rank, err := launch.Detect(os.Getenv)
	if err = cmp.Or(err, checkThreads(f.options.Threads), f.locate(cmd.InOrStdin())); err != nil {
		return badInput(err)
	}
	options := f.options
	options.Threads = cmp.Or(options.Threads, rank.Threads(launch.CountCores()))
	if options.Interface = cmp.Or(options.Interface, os.Getenv(interfaceVariable)); options.Interface != "" {
		if _, err := mesh.ChooseIP(options.Interface); err != nil {
			return badInput(err)
		}
	}
	if !f.quiet {
		options.Logger = newConsole(cmd.ErrOrStderr()).logger(slog.LevelInfo)
	}
	spareThread(options.Threads)
	ctx := untilSignal(cmd.Context())
	if err := node.Join(ctx, options); ctx.Err() == nil {
		return err
	}
	return nil
}

// locate turns --join and --secret-file into the options that find the run.
func (f *nodeFlags) locate(stdin io.Reader) (err error) {
	_, port, _ := net.SplitHostPort(f.join)
	_, portErr := strconv.ParseUint(port, 10, 16)
	info, statErr := os.Stat(f.join)
	switch isAddress := portErr == nil && statErr != nil; {
	case f.join == "" && f.secretFile == "":
		return errors.New("node needs --join with the --out folder of a running job; see 'evofit node --help'")
	case f.secretFile == "" && isAddress:
		return fmt.Errorf("joining by address needs --secret-file, a copy of %s in the run's --out folder", mesh.InvitationFile)
	case f.secretFile == "" && statErr == nil && !info.IsDir():
		return fmt.Errorf("%s is a file; --join needs the --out folder of a running job", f.join)
	case f.secretFile == "":
		f.options.Dir = f.join
		return nil
	case f.join != "" && !isAddress:
		return fmt.Errorf("with --secret-file, --join needs HOST:PORT, not %q; or leave it out, as the file holds the address", f.join)
	case f.secretFile == "-":
		f.options.Invitation, err = io.ReadAll(stdin)
	default:
		f.options.Invitation, err = os.ReadFile(f.secretFile)
	}
	if err != nil {
		return err
	}
	f.options.Address = f.join
	if _, err := mesh.ParseInvitation(f.options.Invitation); err != nil {
		return fmt.Errorf("%s: %w", f.secretFile, err)
	}
	return nil
}

func localNodeArguments(options coordinator.Options) []string {
	return []string{"node", "--quiet", "--secret-file", "-", "--interface", options.Interface, "--threads", strconv.Itoa(options.Threads)}
}
