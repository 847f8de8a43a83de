package program

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

// remoteBLAST submits a job to NCBI, polls it, and fetches its report.
type remoteBLAST struct {
	blastKeys
	name, endpoint string
	client         *remote.Client
}

func newRemoteBLAST(entry *sources.Entry, keys blastKeys) (*remoteBLAST, error) {
	const longestSilence = 5 * time.Minute
	endpoint, err := remote.BaseURL(entry, "url", cmp.Or(keys.URL, "https://blast.ncbi.nlm.nih.gov"))
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(endpoint, ".cgi") {
		endpoint += "/Blast.cgi"
	}
	options := keys.Options
	options.Timeout = longestSilence
	client, err := remote.New(entry, options)
	return &remoteBLAST{blastKeys: keys, name: entry.Name, endpoint: endpoint, client: client}, err
}

func (b *remoteBLAST) identity() url.Values {
	fields := url.Values{"tool": {"xylem"}}
	if b.Email != "" {
		fields.Set("email", b.Email)
	}
	return fields
}

func (b *remoteBLAST) submission(s blastSearch) *remote.Request {
	fields := url.Values{}
	for name, value := range b.Parameters {
		fields.Set(name, value)
	}
	for name, value := range map[string]string{
		"CMD": "Put", "PROGRAM": b.Program, "DATABASE": b.DB, "QUERY": s.query, "EXPECT": s.eValue, "HITLIST_SIZE": s.maxTargetSeqs,
	} {
		fields.Set(name, value)
	}
	request := remote.Form(b.endpoint, fields)
	request.Credentials, request.Once, request.Volatile = b.identity(), true, true
	return request
}

func (b *remoteBLAST) about(id, field, value string) *remote.Request {
	fields := b.identity()
	fields.Set("CMD", "Get")
	fields.Set("RID", id)
	fields.Set(field, value)
	return &remote.Request{Method: http.MethodGet, URL: b.endpoint + "?" + fields.Encode(), Volatile: true}
}

func (b *remoteBLAST) show(s blastSearch) string {
	return strings.ReplaceAll(b.client.Show(b.submission(s)), "\n", `\n`) + "\n" +
		b.client.Show(b.about("{the job}", "FORMAT_OBJECT", "SearchInfo")) + fmt.Sprintf(" (every %v until it is ready)\n", b.Poll) +
		b.client.Show(b.about("{the job}", "FORMAT_TYPE", "XML"))
}

// run caches a report under its submission, since a job's id is new each time.
func (b *remoteBLAST) run(ctx context.Context, run *wrappers.Run, s blastSearch) (*xdm.Node, error) {
	j := &job{remoteBLAST: b, ctx: ctx, run: run, submission: b.submission(s)}
	if reply := b.client.Recall(run, j.submission); reply != nil {
		return readReport(ctx, run, reply.Body)
	}
	late := errors.New("the deadline has passed")
	var cancel context.CancelFunc
	j.ctx, cancel = context.WithTimeoutCause(ctx, b.Timeout, late)
	defer cancel()
	report, err := j.finish()
	if errors.Is(err, late) && j.id != "" {
		return nil, xdm.Errorf("", "%s: the job %s was not ready after %v", b.name, j.id, b.Timeout).
			WithHint(`it goes on at NCBI: run the query again to wait for it, or raise the source's "timeout"`)
	} else if errors.Is(err, late) {
		return nil, xdm.Errorf("", "%s: no job could be submitted in %v", b.name, b.Timeout)
	}
	return report, err
}

// job is one search at the service.
type job struct {
	*remoteBLAST
	ctx        context.Context
	run        *wrappers.Run
	submission *remote.Request
	// id is NCBI's RID.
	id string
}

var errUnknownJob = errors.New("is unknown to the service, or has expired")

// finish takes up a job that an earlier run left unfinished, or submits one.
func (j *job) finish() (*xdm.Node, error) {
	if j.id = j.noted(); j.id != "" && !j.run.Offline {
		j.run.Warn(fmt.Sprintf("%s: resuming the job %s", j.name, j.id))
		if report, err := j.await(0); !errors.Is(err, errUnknownJob) {
			return report, err
		}
	}
	estimate, err := j.submit()
	if err != nil {
		return nil, err
	}
	j.run.Warn(fmt.Sprintf("%s: submitted the job %s, which NCBI expects to take %v", j.name, j.id, estimate))
	j.note()
	return j.await(estimate)
}

func (j *job) submit() (estimate time.Duration, err error) {
	j.id = ""
	j.submission.Read = func(reply *remote.Reply) error {
		if !reply.OK() {
			return reply.Refusal()
		}
		if j.id = state(reply.Body, "RID"); j.id == "" {
			return fmt.Errorf("the search was refused: %s", complaint(reply))
		}
		seconds, _ := strconv.Atoi(state(reply.Body, "RTOE"))
		estimate = time.Duration(seconds) * time.Second
		return nil
	}
	err = j.client.Do(j.ctx, j.run, j.submission)
	return estimate, err
}

// await polls first after the estimate, but no later than a few polls would be: estimates run to hours.
func (j *job) await(estimate time.Duration) (*xdm.Node, error) {
	const mostPollsSkipped = 5
	for polls, wait := int64(0), min(estimate, mostPollsSkipped*j.Poll); ; polls, wait = polls+1, j.Poll {
		j.run.Progress(j.name+" job "+j.id, polls, 0)
		if err := remote.Sleep(j.ctx, wait); err != nil {
			return nil, err
		}
		status, words, err := j.status()
		switch {
		case err != nil:
			return nil, err
		case status == "READY":
			return j.report()
		case status == "UNKNOWN":
			j.forget()
			return nil, xdm.Errorf("", "%s: the job %s %w (Status=UNKNOWN)", j.name, j.id, errUnknownJob)
		case status != "WAITING":
			j.forget()
			return nil, xdm.Errorf("", "%s: the job %s ended with Status=%s: %s", j.name, j.id, status, words)
		}
	}
}

func (j *job) status() (status, words string, err error) {
	request := j.about(j.id, "FORMAT_OBJECT", "SearchInfo")
	request.Read = func(reply *remote.Reply) error {
		if !reply.OK() {
			return reply.Refusal()
		}
		if status, words = state(reply.Body, "Status"), complaint(reply); status == "" {
			return remote.Passing(fmt.Errorf("the reply gives no status of the job %s: %s", j.id, words))
		}
		return nil
	}
	err = j.client.Do(j.ctx, j.run, request)
	return status, words, err
}

func (j *job) report() (report *xdm.Node, err error) {
	request := j.about(j.id, "FORMAT_TYPE", "XML")
	request.Read = func(reply *remote.Reply) (err error) {
		if !reply.OK() {
			return reply.Refusal()
		}
		switch report, err = readReport(j.ctx, j.run, reply.Body); {
		case errors.Is(err, errSearchFailed):
			j.forget()
			return fmt.Errorf("the job %s: %w", j.id, err)
		case err != nil && !bytes.Contains(reply.Body, []byte("<BlastOutput")):
			return remote.Passing(fmt.Errorf("the job %s has no report: %s", j.id, complaint(reply)))
		case err != nil:
			return remote.Passing(fmt.Errorf("the job %s: %w", j.id, err))
		}
		j.client.Keep(j.run, j.submission, reply)
		j.forget()
		return nil
	}
	err = j.client.Do(j.ctx, j.run, request)
	return report, err
}

// state reads a value of the protocol, which stands in comments of a page.
func state(page []byte, name string) string {
	value := regexp.MustCompile(`\b` + name + `[ \t]*=[ \t]*([\w-]*)`)
	for _, block := range bytes.Split(page, []byte("QBlastInfoBegin"))[1:] {
		block, _, _ = bytes.Cut(block, []byte("QBlastInfoEnd"))
		if match := value.FindSubmatch(block); match != nil {
			return string(match[1])
		}
	}
	return ""
}

// complaint returns the error message on a page, or else all its words.
func complaint(reply *remote.Reply) string {
	if match := regexp.MustCompile(`class="error"[^>]*>\s*([^<\s][^<]*)`).FindSubmatch(reply.Body); match != nil {
		return remote.Shorten(html.UnescapeString(string(match[1])))
	}
	return remote.Shorten(reply.Words())
}

// noteFile is where a job's id is kept until the job ends, or "" if there is no such place.
func (j *job) noteFile() string {
	dir := string(j.Cache)
	if dir == "" {
		caches, err := os.UserCacheDir()
		if err != nil {
			return ""
		}
		dir = filepath.Join(caches, "xylem")
	}
	return filepath.Join(dir, j.submission.Fingerprint()+".blast-job-1")
}

func (j *job) noted() string {
	content, _ := os.ReadFile(j.noteFile())
	return string(regexp.MustCompile(`^[\w-]+$`).Find(content))
}

func (j *job) note() {
	path := j.noteFile()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(j.id), 0o600)); err != nil {
		j.run.Warn(fmt.Sprintf("%s: the job %s cannot be noted down, so another run would submit it anew", j.name, j.id))
	}
}

// forget may fail: a note that stays is found to be out of date when it is next read.
func (j *job) forget() { _ = os.Remove(j.noteFile()) }
