package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem"
)

type watchFlags struct {
	sourceFlags
	changes                           changeFlags
	once                              bool
	every                             seconds
	state, exec, webhook, alertFormat string
	alertAfter                        int
}

func (a *app) watchCommand() *cobra.Command {
	var f watchFlags
	cmd := &cobra.Command{
		Use:   "watch VIEW (--once | --every TIME)",
		Short: "Run a view, keep its versions, and tell what changed",
		Long: "Run a view, a table or one of the catalog's watches, and save a version if its result changed.\n" +
			"The first run is version 1 and no change. With --once, the exit status is 1 if there are changes.",
		Example: `  xylem watch PatientGel --once
  xylem watch NewPapers --every 1d --ignore DateRevised --webhook "$WEBHOOK_URL"
  xylem watch Patients --once --alert-format text --exec 'mail -s "Patients changed" lab@example.org'`,
		Args: namedArgs("VIEW"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.watch(cmd.Context(), &f, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.once, "once", false, "run once, as from cron")
	flags.Var(&f.every, "every", "run now and then every `TIME`, such as 15m, 1h or 1d")
	flags.StringVar(&f.state, "state", "", "the history `FILE` (default .xylem/history/VIEW.db beside the catalog)")
	flags.StringVar(&f.exec, "exec", "", "send alerts to the standard input of the shell command `CMD`")
	flags.StringVar(&f.alertFormat, "alert-format", "", "the `FORMAT` that --exec gets: json (default) or text")
	flags.StringVar(&f.webhook, "webhook", "", "send alerts to `URL` by POST, as JSON")
	flags.IntVar(&f.alertAfter, "alert-after", 0, "send an alert after `N` failed runs in a row (default 3)")
	f.changes.register(cmd)
	f.register(cmd)
	return cmd
}

// over lays the flags over the settings that the catalog has for a watch.
func (f *watchFlags) over(config xylem.WatchConfig, options xylem.Options) xylem.WatchConfig {
	config.State, config.Webhook = cmp.Or(f.state, config.State), cmp.Or(f.webhook, config.Webhook)
	config.Every, config.Timeout = cmp.Or(time.Duration(f.every), config.Every), cmp.Or(time.Duration(f.timeout), config.Timeout)
	config.AlertFormat, config.AlertAfter = cmp.Or(xylem.Format(f.alertFormat), config.AlertFormat), cmp.Or(f.alertAfter, config.AlertAfter)
	config.Keys, config.Ignore = append(config.Keys, f.changes.Keys...), append(config.Ignore, f.changes.Ignore...)
	if f.exec != "" {
		config.Exec, config.Dir = f.exec, ""
	}
	vars := map[string]any{}
	maps.Copy(vars, config.Options.Vars)
	maps.Copy(vars, options.Vars)
	config.Options, config.Options.Vars = options, vars
	return config
}

func (a *app) watch(ctx context.Context, f *watchFlags, name string) error {
	if err := f.changes.check(); err != nil {
		return err
	}
	// Here --timeout bounds each run, and not the command.
	mediator, err := xylem.Open(f.config())
	if err != nil {
		return err
	}
	defer mediator.Close()
	config, err := mediator.WatchConfig(name)
	if err != nil {
		return err
	}
	config = f.over(config, a.options(&f.sourceFlags))
	if f.once && f.every != 0 || !f.once && config.Every == 0 {
		return &xylem.Error{Message: "give either --once or --every TIME"}
	}
	w, err := mediator.NewWatch(ctx, config)
	if err != nil {
		return err
	}
	if f.once {
		result, err := w.Once(ctx)
		return cmp.Or(err, a.printRun(&f.changes, config.Name, result))
	}
	return w.Run(ctx, func(result xylem.WatchResult, err error) {
		for _, fault := range []error{a.printRun(&f.changes, config.Name, result), err} {
			if fault != nil && !errors.Is(fault, errChanged) {
				a.report.failure(fault)
			}
		}
	})
}

// printRun prints changes to standard output, and the state of the history to standard error.
// A quiet run prints no text report, so that standard output can be mailed whenever it is not empty.
func (a *app) printRun(f *changeFlags, name string, result xylem.WatchResult) error {
	if result.Version == 0 {
		return nil
	}
	news := "no changes since"
	if result.Saved {
		news = "saved"
	}
	fmt.Fprintf(a.report, "%s %s: %s version %d\n", time.Now().Format(time.DateTime), name, news, result.Version)
	if !result.Changes.Any() && f.format == "text" && f.file == "" {
		a.warnOfKeys(result.Changes)
		return nil
	}
	return a.printChanges(f, result.Changes)
}
