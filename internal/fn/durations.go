package fn

import (
	"github.com/xylem-mediator/xylem/internal/operator"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func durationFunctions() []entry {
	return []entry{
		{"years-from-duration(duration?) integer?", property(durationYears), plain},
		{"months-from-duration(duration?) integer?", property(durationMonths), plain},
		{"days-from-duration(duration?) integer?", property(durationDays), plain},
		{"hours-from-duration(duration?) integer?", property(durationHours), plain},
		{"minutes-from-duration(duration?) integer?", property(durationMinutes), plain},
		{"seconds-from-duration(duration?) decimal?", property(durationSeconds), plain},
	}
}

func durationYears(d xdm.Duration) xdm.Item   { return xdm.Integer(d.Months / 12) }
func durationMonths(d xdm.Duration) xdm.Item  { return xdm.Integer(d.Months % 12) }
func durationDays(d xdm.Duration) xdm.Item    { return xdm.Integer(d.Seconds / 86400) }
func durationHours(d xdm.Duration) xdm.Item   { return xdm.Integer(d.Seconds / 3600 % 24) }
func durationMinutes(d xdm.Duration) xdm.Item { return xdm.Integer(d.Seconds / 60 % 60) }
func durationSeconds(d xdm.Duration) xdm.Item {
	return xdm.Decimal{Number: operator.Seconds(d.Seconds%60, int(d.Nanos))}
}
