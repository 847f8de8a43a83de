package standin

import (
	"net/http"
	"strings"
)

// Fault spoils the replies to some requests.
type Fault struct {
	// Match is a text in the request's path or in its encoded fields, such as "efetch" or "CMD=Put".
	Match string
	// Skip is how many such requests pass first. Times is how many are then spoiled; 0 is all.
	Skip, Times int
	Spoil       func(Reply) Reply

	seen int
}

// Inject adds a fault.
func (s *Server) Inject(fault Fault) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.faults = append(s.faults, &fault)
}

func (f *Fault) apply(r Request, reply Reply) Reply {
	if !strings.Contains(r.Path+"?"+r.Fields.Encode(), f.Match) {
		return reply
	}
	if f.seen++; f.seen <= f.Skip || (f.Times > 0 && f.seen > f.Skip+f.Times) {
		return reply
	}
	return f.Spoil(reply)
}

// Answer replaces a reply.
func Answer(status int, body string) func(Reply) Reply {
	return func(Reply) Reply { return Reply{Status: status, Body: []byte(body)} }
}

// TooFast is Entrez's 429, which asks for a wait in seconds and echoes the caller's key.
func TooFast(seconds, key string) func(Reply) Reply {
	return func(Reply) Reply {
		reply := replyOf(http.StatusTooManyRequests, "application/json",
			`{"error":"API rate limit exceeded","api-key":"`+key+`","count":"4","limit":"3"}`)
		reply.Header.Set("Retry-After", seconds)
		return reply
	}
}

// CutConnection ends the connection halfway through a reply.
func CutConnection(reply Reply) Reply {
	reply.Cut = true
	return reply
}

// BreakOff ends a reply halfway with a text, as if it were whole.
func BreakOff(text string) func(Reply) Reply {
	return func(reply Reply) Reply {
		reply.Body = append(reply.Body[:len(reply.Body)/2:len(reply.Body)/2], text...)
		return reply
	}
}

// Replace changes a text wherever a reply has it.
func Replace(old, with string) func(Reply) Reply {
	return func(reply Reply) Reply {
		reply.Body = []byte(strings.ReplaceAll(string(reply.Body), old, with))
		return reply
	}
}
