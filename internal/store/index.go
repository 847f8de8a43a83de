package store

import (
	"context"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The value indexes order the instances of a path by a search key: numbers first, then the first characters of other
// texts, then the elements whose value is spread over other rows.
const (
	searchKey       = "coalesce(number, substr(value, 1, 48), x'')"
	searchKeyLength = 48

	createIndexes = `CREATE INDEX element_values ON element_instances (path, ` + searchKey + `);
		CREATE INDEX attribute_values ON attribute_instances (attribute, ` + searchKey + `);`
	dropIndexes = `DROP INDEX element_values; DROP INDEX attribute_values`

	// leastChurn is how many instances a change may always add or remove with the indexes in place.
	leastChurn = 20_000
)

// number returns the double that a text is cast to, if that is finite. Go reads it, so that it is the engine's double.
func number(text string) (float64, bool) {
	text = xdm.TrimSpace(text)
	if text == "" || text[0] > '9' || strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

// keyPrefix returns the search key of a text that is no number.
func keyPrefix(text string) string {
	count := 0
	for at := range text {
		if count++; count > searchKeyLength {
			return text[:at]
		}
	}
	return text
}

// expectChurn notes that instances are about to come or go. Once they outnumber half of the store, building the
// indexes anew costs less than keeping them up.
func (t *change) expectChurn(ctx context.Context, instances int64) error {
	if t.churn += instances; t.unindexed || t.churn <= leastChurn {
		return nil
	}
	if t.churnLimit == 0 {
		stored, err := t.integer("SELECT sum(instances) FROM documents")
		if err != nil {
			return err
		}
		t.churnLimit = 1 + stored/2
	}
	if t.unindexed = t.churn > t.churnLimit; t.unindexed {
		return t.script(ctx, dropIndexes)
	}
	return nil
}
