package limits

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// Duration is a time as users write it: as in Go, or as a number of days such as 7d, or a bare number of seconds.
type Duration time.Duration

// UnmarshalText refuses a negative time.
func (d *Duration) UnmarshalText(text []byte) error {
	spelled := string(text)
	number, inDays := strings.CutSuffix(spelled, "d")
	if count, err := strconv.ParseFloat(number, 64); err == nil {
		if inDays {
			count *= 24 * 60 * 60
		}
		spelled = strconv.FormatFloat(count, 'f', -1, 64) + "s"
	}
	duration, err := time.ParseDuration(spelled)
	if err != nil || duration < 0 {
		return errors.New("expected a time such as 30s, 5m or 1d")
	}
	*d = Duration(duration)
	return nil
}
