package file

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/xylem-mediator/xylem/internal/jsonread"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func jsonFormat() format {
	return format{name: "json", extensions: []string{".json"}, recognizes: startsAsJSON, events: sendJSON(false)}
}

func jsonLinesFormat() format {
	return format{name: "jsonl", extensions: []string{".jsonl", ".ndjson"}, recognizes: isJSONLines, events: sendJSON(true)}
}

// startsAsJSON is not misled by a table whose title is in brackets.
func startsAsJSON(head []byte) bool {
	decoder := json.NewDecoder(bytes.NewReader(head))
	first, err := decoder.Token()
	if err != nil || first != json.Delim('{') && first != json.Delim('[') {
		return false
	}
	_, err = decoder.Token()
	return err == nil
}

func isJSONLines(head []byte) bool {
	first, rest, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	return startsAsJSON(first) && json.Valid(first) && startsAsJSON(rest)
}

// sendJSON reads a .json file that holds a value on each line as the JSON Lines that it is.
func sendJSON(lines bool) func(context.Context, input, xdm.Writer) error {
	return func(_ context.Context, in input, w xdm.Writer) error {
		head, err := in.decodedHead()
		if err != nil {
			return err
		}
		text, err := in.text()
		if err != nil {
			return err
		}
		w.StartElement(xdm.LocalName(in.root))
		if err := jsonread.Content(text, w, jsonread.Options{Name: in.Name, Lines: lines || isJSONLines(head), Limits: in.limits}); err != nil {
			return err
		}
		w.EndElement()
		return nil
	}
}
