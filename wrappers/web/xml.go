package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/wrappers"
)

// rootOf returns the root element of a reply. One that is no XML may be cut short, or a proxy's page.
func rootOf(ctx context.Context, run *wrappers.Run, reply *remote.Reply) (*xdm.Node, error) {
	options := xmlread.Options{Name: "the reply", Limits: run.Limits, Size: int64(len(reply.Body))}
	document, err := xmlread.Parse(ctx, bytes.NewReader(reply.Body), options)
	if _, exceeded := errors.AsType[*limits.Exceeded](err); exceeded {
		return nil, err
	} else if err != nil {
		if !bytes.HasPrefix(bytes.TrimSpace(reply.Body), []byte("<?xml")) && reply.Words() != "" {
			err = fmt.Errorf("the reply is no XML: %s", reply.Words())
		}
		return nil, remote.Passing(err)
	}
	return lookup.Nodes(document, "*")[0], nil
}

// xmlRecords is the part of a protocol whose records are kept as the XML that was sent.
type xmlRecords struct{}

func (xmlRecords) write(ctx context.Context, run *wrappers.Run, body []byte, w xdm.Writer) error {
	return xmlread.Events(ctx, bytes.NewReader(body), w, xmlread.Options{Name: "a record", Limits: run.Limits})
}

// namedSpace returns the first of a service's namespaces that a query names, or "".
func namedSpace(needs *projection.Needs, spaces []string) string {
	var steps []projection.Step
	for pending := []*projection.Needs{needs}; len(pending) > 0; pending = pending[1:] {
		if pending[0] != nil {
			for _, edge := range pending[0].Edges {
				steps, pending = append(steps, edge.Step), append(pending, edge.To)
			}
		}
	}
	for _, step := range steps {
		if step.Name.HasSpace && slices.Contains(spaces, step.Name.Space) {
			return step.Name.Space
		}
	}
	return ""
}

// inSpace moves a record from whichever of a service's namespaces it came in to the one wanted, if any is.
// It returns the record and the namespace that it is in.
func inSpace(body []byte, spaces []string, wanted string) ([]byte, string) {
	startTag, _, _ := bytes.Cut(body, []byte(">"))
	for _, space := range spaces {
		declared := []byte(`="` + space + `"`)
		switch {
		case !bytes.Contains(startTag, declared):
		case wanted == "" || wanted == space:
			return body, space
		default:
			return bytes.Replace(body, declared, []byte(`="`+wanted+`"`), 1), wanted
		}
	}
	return body, ""
}
