package limits

import (
	"strings"
	"testing"
	"time"
)

func TestEveryLimitCanBeSet(t *testing.T) {
	for _, name := range Names() {
		l := Default()
		if l.Set(name, "7") != nil && l.Set(name, "7s") != nil || l == Default() {
			t.Errorf("%s cannot be set", name)
		}
	}
}

func TestValues(t *testing.T) {
	l := Default()
	for name, value := range map[string]string{"memory-bytes": "1.5GiB", "query-bytes": "64kb", "regex-time": "2m"} {
		if err := l.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	if l.MemoryBytes != 3<<29 || l.QueryBytes != 64<<10 || l.RegexTime != 2*time.Minute {
		t.Errorf("got %+v", l)
	}
	for _, bad := range []string{"", "0", "-1", "many", "5XB", "1e30", "NaN"} {
		if l.Set("query-depth", bad) == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
	if err := l.Set("query-dept", "1"); err == nil || !strings.Contains(err.Error(), `"query-depth"`) {
		t.Errorf("got %v, want the nearest name", err)
	}
}
