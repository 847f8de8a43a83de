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
	head = bytes.TrimSpace(head)
	end := bytes.IndexAny(head, "\r\n")
	return end > 0 && startsAsJSON(head[:end]) && json.Valid(head[:end]) && startsAsJSON(head[end:])
}

// isArrayOfObjects reports whether the text starts as a whole table in one value.
func isArrayOfObjects(head []byte) bool {
	rest, isArray := bytes.CutPrefix(bytes.TrimSpace(head), []byte("["))
	return isArray && bytes.HasPrefix(bytes.TrimSpace(rest), []byte("{"))
}

// sendJSON lets the content overrule the extension, since .json and .jsonl are often mixed up.
func sendJSON(lines bool) func(context.Context, input, xdm.Writer) error {
	return func(_ context.Context, in input, w xdm.Writer) error {
		head, err := in.decodedHead(in.HeadLines)
		if err != nil {
			return err
		}
		text, err := in.text()
		if err != nil {
			return err
		}
		w.StartElement(xdm.LocalName(in.root))
		options := jsonread.Options{Name: in.Name, Lines: isJSONLines(head) || lines && !isArrayOfObjects(head), Limits: in.limits}
		if err := jsonread.Content(text, w, options); err != nil {
			return err
		}
		w.EndElement()
		return nil
	}
}
