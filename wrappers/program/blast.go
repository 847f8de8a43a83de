package program

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/calls"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/process"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

type blastKeys struct {
	Program string `yaml:"program,required"`
	DB      string `yaml:"db,required"`
	// EValue and MaxTargetSeqs are the defaults of the inputs of these names.
	EValue        string `yaml:"evalue"`
	MaxTargetSeqs string `yaml:"max_target_seqs"`
	Parallel      int    `yaml:"parallel"`
	// Args are further arguments of the local program.
	Args []string `yaml:"args"`

	Remote bool          `yaml:"remote"`
	URL    string        `yaml:"url"`
	Email  string        `yaml:"email"`
	Poll   time.Duration `yaml:"poll"`
	// Parameters are further fields of a submission.
	Parameters map[string]string `yaml:"parameters"`
	// Options.Timeout bounds a whole search, local or remote.
	remote.Options `yaml:",inline"`
}

// blastSearch is the inputs of one search. The two bounds change which hits BLAST keeps at all, so they are never
// derived from a query's conditions.
type blastSearch struct{ query, eValue, maxTargetSeqs string }

func searchOf(batch calls.Batch) blastSearch {
	return blastSearch{batch["query"][0], batch["evalue"][0], batch["max_target_seqs"][0]}
}

func (s blastSearch) check() error {
	if number, err := strconv.ParseFloat(s.eValue, 64); err != nil || !(number > 0) {
		return fmt.Errorf("evalue must be a number above 0, not %q", s.eValue)
	}
	if number, err := strconv.Atoi(s.maxTargetSeqs); err != nil || number < 1 {
		return fmt.Errorf("max_target_seqs must be a whole number above 0, not %q", s.maxTargetSeqs)
	}
	for line := range strings.Lines(s.query) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '>' {
			return nil
		}
	}
	return errors.New("the input query holds no sequence")
}

// blaster runs searches in one place.
type blaster interface {
	show(blastSearch) string
	// run returns the BlastOutput element.
	run(context.Context, *wrappers.Run, blastSearch) (*xdm.Node, error)
}

// BLAST returns a source that runs BLAST+, or that uses NCBI's service. Both have the same view.
func BLAST(entry *sources.Entry) (wrappers.Source, error) {
	keys := blastKeys{EValue: "10", MaxTargetSeqs: "500", Poll: time.Minute, Parallel: min(runtime.NumCPU(), 4), Options: remote.Defaults(0.1)}
	keys.Timeout = 2 * time.Hour
	if err := entry.Decode(&keys); err != nil {
		return nil, err
	}
	if err := keys.check(entry); err != nil {
		return nil, err
	}
	var b blaster = newLocalBLAST(entry, keys)
	if keys.Remote || keys.URL != "" {
		var err error
		if b, err = newRemoteBLAST(entry, keys); err != nil {
			return nil, err
		}
	}
	return &calls.Source{
		Name: entry.Name, Root: "blast", Parallel: keys.Parallel, Output: blastShape(), Vocabulary: shape.NewVocabulary(blastVocabulary),
		Inputs: []calls.Input{{Name: "query"}, {Name: "evalue", Default: &keys.EValue}, {Name: "max_target_seqs", Default: &keys.MaxTargetSeqs}},
		Show:   func(batch calls.Batch) string { return b.show(searchOf(batch)) },
		Run: func(ctx context.Context, run *wrappers.Run, batch calls.Batch, keep calls.Keeper) error {
			if err := searchOf(batch).check(); err != nil {
				return xdm.Errorf("", "%s: %w", entry.Name, err)
			}
			report, err := b.run(ctx, run, searchOf(batch))
			if err != nil {
				return err
			}
			return keep([]*xdm.Node{report})
		},
	}, nil
}

func (k *blastKeys) check(entry *sources.Entry) error {
	programs := []string{"blastn", "blastp", "blastx", "tblastn", "tblastx"}
	isRemote := k.Remote || k.URL != ""
	switch {
	case !slices.Contains(programs, strings.TrimSuffix(filepath.Base(k.Program), ".exe")):
		return entry.Errorf("program", "program must be one of %s", strings.Join(programs, ", "))
	case k.Parallel < 1 || k.Poll <= 0 || k.Timeout <= 0:
		return entry.Errorf("", "parallel, poll and timeout must be more than 0")
	case isRemote && k.Args != nil:
		return entry.Errorf("args", "args are for the local program; NCBI's service takes parameters")
	case !isRemote && k.Parameters != nil:
		return entry.Errorf("parameters", "parameters are for NCBI's service; the local program takes args")
	case !isRemote && k.Cache != "":
		return entry.Errorf("cache", "only the answers of NCBI's service are cached")
	}
	if err := (blastSearch{"A", k.EValue, k.MaxTargetSeqs}).check(); err != nil {
		return entry.Errorf("", "%w", err)
	}
	return nil
}

// blastShape names the parts of a report that queries use most.
func blastShape() *shape.Particle {
	const iteration = "/BlastOutput/BlastOutput_iterations/Iteration/"
	paths := []string{iteration + "Iteration_query-def", iteration + "Iteration_query-len"}
	for name := range strings.FieldsSeq("num id def accession len") {
		paths = append(paths, iteration+"Iteration_hits/Hit/Hit_"+name)
	}
	for name := range strings.FieldsSeq("num bit-score score evalue query-from query-to hit-from hit-to identity positive gaps align-len qseq hseq") {
		paths = append(paths, iteration+"Iteration_hits/Hit/Hit_hsps/Hsp/Hsp_"+name)
	}
	return shape.One(shape.Outline("", paths...).Roots[0])
}

const blastVocabulary = `blast: call; call: input output; input: query evalue max_target_seqs; output: BlastOutput;
BlastOutput: BlastOutput_program BlastOutput_db BlastOutput_query-def BlastOutput_query-len BlastOutput_iterations;
BlastOutput_iterations: Iteration; Iteration: Iteration_query-def Iteration_query-len Iteration_hits;
Iteration_hits: Hit; Hit: Hit_num Hit_id Hit_def Hit_accession Hit_len Hit_hsps; Hit_hsps: Hsp;
Hsp: Hsp_num Hsp_bit-score Hsp_score Hsp_evalue Hsp_query-from Hsp_query-to Hsp_hit-from Hsp_hit-to Hsp_identity
	Hsp_positive Hsp_gaps Hsp_align-len Hsp_qseq Hsp_hseq`

// errSearchFailed is the cause of the error for a whole report that says its search failed.
var errSearchFailed = errors.New("the search failed")

// readReport reads BLAST's XML. NCBI's service puts stray words between the hits of a large report.
func readReport(ctx context.Context, run *wrappers.Run, report []byte) (*xdm.Node, error) {
	if bytes.Contains(report, []byte("CREATE_VIEW")) {
		report = regexp.MustCompile(`(</Hit>|<Iteration_hits>)(?:\s*CREATE_VIEW)+`).ReplaceAll(report, []byte("$1"))
	}
	document, err := xmlread.Parse(ctx, bytes.NewReader(report), xmlread.Options{Name: "the report", Limits: run.Limits})
	if err != nil {
		return nil, err
	}
	roots := lookup.Nodes(document, "BlastOutput")
	if roots == nil {
		return nil, errors.New("the report is no BlastOutput")
	}
	for _, message := range lookup.Texts(roots[0], "BlastOutput_iterations/Iteration/Iteration_message") {
		if strings.Contains(message, "Error:") || strings.Contains(message, "CPU usage limit") {
			return nil, fmt.Errorf("%w: %s", errSearchFailed, remote.Shorten(message))
		}
	}
	return roots[0], nil
}

type localBLAST struct {
	blastKeys
	name, dir string
}

func newLocalBLAST(entry *sources.Entry, keys blastKeys) *localBLAST {
	return &localBLAST{blastKeys: keys, name: entry.Name, dir: entry.Dir()}
}

// command runs in the catalog's folder, where BLAST looks for the database before it tries those of $BLASTDB.
func (b *localBLAST) command(s blastSearch) *process.Command {
	db := b.DB
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(db, "~/") {
		db = filepath.Join(home, db[2:])
	}
	if strings.Contains(db, " ") { // BLAST reads a space as the start of another database
		db = `"` + db + `"`
	}
	return &process.Command{
		Args: append([]string{b.Program, "-db", db, "-outfmt", "5", "-evalue", s.eValue, "-max_target_seqs", s.maxTargetSeqs}, b.Args...),
		Dir:  b.dir, Env: []string{"BLAST_USAGE_REPORT=false"}, Stdin: s.query + "\n", Timeout: b.Timeout,
	}
}

func (b *localBLAST) show(s blastSearch) string { return b.command(s).String() }

func (b *localBLAST) run(ctx context.Context, run *wrappers.Run, s blastSearch) (*xdm.Node, error) {
	command := b.command(s)
	command.OutputBytes = run.Limits.ReplyBytes
	run.Statements.Add(1)
	result, err := command.Run(ctx)
	switch {
	case errors.Is(err, process.ErrNotInstalled):
		return nil, xdm.Errorf("", "%s: %w", b.name, err).WithHint(`install BLAST+ (Debian: ncbi-blast+), or set "remote: true"`)
	case err != nil:
		return nil, xdm.Errorf("", "%s: %w", b.name, err)
	case result.Status != 0:
		return nil, xdm.Errorf("", "%s: %w", b.name, result.Failure(b.Program))
	case result.Words != "":
		run.Warn(b.name + ": " + result.Words)
	}
	report, err := readReport(ctx, run, result.Output)
	if err != nil {
		return nil, xdm.Errorf("", "%s: %w", b.name, err)
	}
	return report, nil
}
