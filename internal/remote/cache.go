package remote

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/wrappers"
)

const cacheVersion = 1

// label is the first line of a cache file; the body follows it. The request shows only in the hash that names the file.
type label struct {
	Version int         `json:"version"`
	Stored  time.Time   `json:"stored"`
	Status  int         `json:"status"`
	Header  http.Header `json:"header"`
	Sum     uint64      `json:"sum"`
}

// Fingerprint names a request without giving it away.
func (r *Request) Fingerprint() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", r.Method, r.URL, r.Header, r.Body))
	return hex.EncodeToString(sum[:])
}

func (c *Client) cacheFile(request *Request) string {
	return filepath.Join(string(c.options.Cache), request.Fingerprint()+".reply")
}

// Recall returns the cached reply to a request, or nil. Offline, a reply past its lifetime serves too, with a warning.
func (c *Client) Recall(run *wrappers.Run, request *Request) *Reply {
	if c.options.Cache == "" {
		return nil
	}
	content, err := os.ReadFile(c.cacheFile(request))
	if err != nil {
		return nil
	}
	line, body, _ := bytes.Cut(content, []byte("\n"))
	var stored label
	err = json.Unmarshal(line, &stored)
	switch {
	case stored.Version > cacheVersion:
		run.Warn(fmt.Sprintf("%s: the cache in %s was written by a newer xylem, and is not read", c.source, c.options.Cache))
		return nil
	case err != nil || stored.Sum != xxh3.Hash(body):
		return nil
	case time.Since(stored.Stored) > c.options.CacheFor:
		if !run.Offline {
			return nil
		}
		run.Warn(fmt.Sprintf("%s: offline, so cached replies older than %v are used", c.source, c.options.CacheFor))
	}
	return &Reply{Status: stored.Status, Header: stored.Header, Body: body}
}

// Keep caches a good reply, unless it echoes a secret. A cache that cannot be written costs only a warning.
func (c *Client) Keep(run *wrappers.Run, request *Request, reply *Reply) {
	if c.options.Cache == "" || !reply.OK() {
		return
	}
	kept := http.Header{}
	for _, name := range []string{"Content-Type", "Link", "X-Total-Results"} {
		if values := reply.Header.Values(name); values != nil {
			kept[name] = values
		}
	}
	if slices.ContainsFunc(c.secrets, func(secret string) bool {
		return bytes.Contains(reply.Body, []byte(secret)) || bytes.Contains(fmt.Append(nil, kept), []byte(secret))
	}) {
		return
	}
	line, err := json.Marshal(label{cacheVersion, time.Now(), reply.Status, kept, xxh3.Hash(reply.Body)})
	if err == nil {
		err = replaceFile(c.cacheFile(request), append(line, '\n'), reply.Body)
	}
	if err != nil {
		if named, ok := errors.AsType[*os.PathError](err); ok {
			err = named.Err
		}
		run.Warn(fmt.Sprintf("%s: the cache in %s cannot be written: %v", c.source, c.options.Cache, err))
	}
}

func replaceFile(path string, head, body []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), "*.part")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, headErr := file.Write(head)
	_, bodyErr := file.Write(body)
	if err := errors.Join(headErr, bodyErr, file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
