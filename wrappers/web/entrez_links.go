package web

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/wrappers"
)

func (e *entrez) linkRequest(questions []link) *remote.Request {
	from, name := canonicalDB(questions[0].from), questions[0].name
	if name == "" {
		name = from + "_" + e.db
	}
	fields := url.Values{"dbfrom": {from}, "db": {e.db}, "linkname": {name}}
	if e.byAccession || isSequenceDB(from) {
		fields.Set("idtype", "acc")
	}
	for _, q := range questions {
		fields.Add("id", q.id) // a field for each id keeps their links apart
	}
	return e.request("elink", fields)
}

func (e *entrez) showLinks(questions []link) []string {
	return append([]string{e.client.Show(e.linkRequest(questions))}, e.showFetch([]string{"{the ids linked to}"})...)
}

func (e *entrez) links(ctx context.Context, run *wrappers.Run, questions []link) (map[string][]string, error) {
	questions = slices.DeleteFunc(slices.Clone(questions), func(q link) bool {
		valid := isUID(q.id) || (isSequenceDB(canonicalDB(q.from)) && isAccession(q.id))
		if !valid && q.id != "" {
			run.Warn(fmt.Sprintf("%s: %q is no id of %s, so it has no links", e.name, q.id, q.from))
		}
		return !valid
	})
	if len(questions) == 0 {
		return nil, nil
	}
	sets, err := e.linkSets(ctx, run, questions)
	if err != nil || !isSequenceDB(canonicalDB(questions[0].from)) {
		return sets, err
	}
	// The reply may call a sequence by another of its ids. Asked for alone, its links cannot be mistaken.
	for _, q := range questions {
		if _, named := sets[q.id]; named {
			continue
		}
		own := sets
		if len(questions) > 1 {
			if own, err = e.linkSets(ctx, run, []link{q}); err != nil {
				return nil, err
			}
		}
		sets[q.id] = slices.Concat(slices.Collect(maps.Values(own))...)
	}
	return sets, nil
}

// linkSets returns the targets of each id that the reply names.
func (e *entrez) linkSets(ctx context.Context, run *wrappers.Run, questions []link) (map[string][]string, error) {
	var sets map[string][]string
	request := e.linkRequest(questions)
	request.Read = func(reply *remote.Reply) error {
		root, err := e.open(ctx, run, reply, "eLinkResult")
		if err != nil {
			return err
		}
		sets = map[string][]string{}
		for _, set := range lookup.Nodes(root, "LinkSet") {
			if fault := lookup.Text(set, "ERROR"); fault != "" {
				return judgeEntrez(errors.New(fault))
			}
			id := lookup.Text(set, "IdList/Id")
			unversioned, _, _ := strings.Cut(id, ".")
			sets[id] = lookup.Texts(set, "LinkSetDb/Link/Id")
			sets[unversioned] = sets[id]
		}
		return nil
	}
	err := e.client.Do(ctx, run, request)
	return sets, err
}
