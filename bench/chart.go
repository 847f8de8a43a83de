//go:build unix

package main

import (
	"fmt"
	"strings"
	"time"
)

type chartRow struct {
	name  string
	times []time.Duration
}

// chart draws a group of labelled bars for each row, all to one linear scale.
func chart(programs []string, rows []chartRow) string {
	const left, width, line = 190, 440.0, 18
	var longest time.Duration
	for _, row := range rows {
		for _, took := range row.times {
			longest = max(longest, took)
		}
	}
	var bars strings.Builder
	y := line
	for _, row := range rows {
		fmt.Fprintf(&bars, "<text x='10' y='%d' font-weight='bold'>%s</text>\n", y+11, row.name)
		for i, took := range row.times {
			if took == 0 {
				continue
			}
			colour, length := "#9aa5b1", max(1, width*took.Seconds()/longest.Seconds())
			if i == 0 {
				colour = "#1a7f5a"
			}
			fmt.Fprintf(&bars, "<text x='%d' y='%d' text-anchor='end'>%s</text><rect x='%d' y='%d' width='%.1f' height='14' fill='%s'/><text x='%.1f' y='%[2]d'>%.3[9]g s</text>\n",
				left-6, y+11, programs[i], left, y, length, colour, left+length+6, took.Seconds())
			y += line
		}
		y += line
	}
	return fmt.Sprintf("<svg xmlns='http://www.w3.org/2000/svg' width='700' height='%d' font-family='sans-serif' font-size='12'>\n"+
		"<title>Seconds for each query; shorter is faster</title><rect width='100%%' height='100%%' fill='white'/>\n%s</svg>\n", y, &bars)
}
