package watch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"runtime"
	"strconv"
	"time"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/process"
)

// deliveryTime bounds one try to deliver one alert.
const deliveryTime = 30 * time.Second

// Channel is a way to deliver alerts.
type Channel struct {
	// Kind is all that a history file says of the channel. So the file holds no secret, and saved alerts follow
	// a corrected command or URL.
	Kind string
	Send func(ctx context.Context, a Alert) error
}

// Command delivers to the standard input of a shell command, which runs in dir and must end with status 0.
// It gets the alert as JSON or, if asText, its text. Nothing of an alert becomes part of the command.
func Command(line, dir string, asText bool) Channel {
	shell := []string{"/bin/sh", "-c", line}
	if runtime.GOOS == "windows" {
		shell = []string{"cmd", "/C", line}
	}
	return Channel{Kind: "exec", Send: func(ctx context.Context, a Alert) error {
		input, err := a.JSON()
		if err != nil {
			return err
		}
		if asText {
			input = []byte(a.Text)
		}
		command := process.Command{
			Args: shell, Dir: dir, Stdin: string(input), Timeout: deliveryTime, OutputBytes: limits.Default().ReplyBytes,
			Env: []string{"XYLEM_WATCH=" + a.Watch, "XYLEM_EVENT=" + a.Event, "XYLEM_VERSION=" + strconv.Itoa(a.Version)},
		}
		result, err := command.Run(ctx)
		if err == nil && result.Status != 0 {
			err = result.Failure("the alert command")
		}
		return err
	}}
}

// Webhook delivers by POST, as JSON. Its errors name only the host, since such a URL is often a secret.
func Webhook(address string) (Channel, error) {
	target, err := url.Parse(address)
	if err != nil || target.Host == "" || target.Scheme != "http" && target.Scheme != "https" {
		return Channel{}, errors.New("the webhook is no URL that starts with http:// or https://")
	}
	// The history is the retry. A redirect is not followed: it could turn the POST into a GET that succeeds.
	client := &http.Client{
		Timeout:       deliveryTime,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return Channel{Kind: "webhook", Send: func(ctx context.Context, a Alert) error {
		err := post(ctx, client, address, a)
		if withURL, ok := errors.AsType[*url.Error](err); ok {
			err = withURL.Err
		}
		if err != nil {
			return fmt.Errorf("the webhook at %s: %w", target.Host, err)
		}
		return nil
	}}, nil
}

func post(ctx context.Context, client *http.Client, address string, a Alert) error {
	body, err := a.JSON()
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", a.ID)
	request.Header.Set("User-Agent", "xylem")
	reply, err := client.Do(request)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	if reply.StatusCode/100 != 2 {
		return fmt.Errorf("HTTP %d %s", reply.StatusCode, http.StatusText(reply.StatusCode))
	}
	return nil
}
