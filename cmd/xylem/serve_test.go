package main

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// start runs xylem until the first line of its output, which it returns. Then interrupt sends Ctrl-C and waits.
func start(t *testing.T, args ...string) (line string, interrupt func() (status int, stderr string)) {
	t.Helper()
	var messages strings.Builder
	process := exec.CommandContext(t.Context(), "xylem", args...)
	process.Dir, process.Stderr, process.Env = t.TempDir(), &messages, append(os.Environ(), "XYLEM_TOKEN=sesame")
	stdout, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	line, _ = bufio.NewReader(stdout).ReadString('\n')
	return line, func() (int, string) {
		_ = process.Process.Signal(os.Interrupt)
		_, _ = io.Copy(io.Discard, stdout)
		_ = process.Wait()
		return process.ProcessState.ExitCode(), messages.String()
	}
}

func TestCtrlCStopsAQuery(t *testing.T) {
	_, interrupt := start(t, "query", "1 to 100000, count((1 to 100000000000)[. mod 7 = 9])")
	if status, stderr := interrupt(); status != statusError || !strings.Contains(stderr, "the query was stopped") {
		t.Errorf("status %d: %s", status, stderr)
	}
}

func TestDemoServesTheExampleUntilCtrlC(t *testing.T) {
	line, interrupt := start(t, "demo", "--serve", "--listen", "127.0.0.1:0")
	url := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(line)
	for path, want := range map[string]string{
		"v1/views/StrongSpots?least=49999": "50000",
		"v1/watches/PatientGel/versions":   `"version":3`,
		"v1/views/StrongSpots/text":        "$least",
	} {
		if got := get(t, url+path); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", path, got)
		}
	}
	status, log := interrupt()
	if status != statusDone || strings.Contains(log, "49999") || strings.Contains(log, "sesame") || strings.Count(log, `"request"`) != 3 {
		t.Errorf("status %d: %s", status, log)
	}
	for entry := range strings.Lines(log) {
		if !json.Valid([]byte(entry)) {
			t.Errorf("the log has the line %s", entry)
		}
	}
}

func TestTheServedMediatorIsConfined(t *testing.T) {
	view := t.TempDir() + "/v.xq"
	if err := os.WriteFile(view, []byte(`<v>{environment-variable("XYLEM_TOKEN")}</v>`), 0o600); err != nil {
		t.Fatal(err)
	}
	line, interrupt := start(t, "serve", "--listen", "127.0.0.1:0", "--view", "V="+view)
	defer interrupt()
	if got := get(t, regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(line)+"v1/views/V"); got != "<v/>\n" {
		t.Errorf("got %s", got)
	}
}

func get(t *testing.T, url string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Authorization", "Bearer sesame")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return string(body)
}
