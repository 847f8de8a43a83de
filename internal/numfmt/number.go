package numfmt

import (
	"math"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Format writes a number of any numeric type.
func (p *Picture) Format(number xdm.Atomic) string {
	if xdm.IsNaN(number) {
		return p.symbols.nan
	}
	sub := &p.positive
	if strings.HasPrefix(number.String(), "-") {
		sub = &p.negative
	}
	magnitude, finite := scaled(number, sub.shift)
	if !finite {
		return sub.prefix + p.symbols.infinity + sub.suffix
	}
	exponent := ""
	if sub.exponent.Signs > 0 {
		exponent = p.exponent(sub, &magnitude)
	}
	whole, fraction := magnitude.rounded(sub.fraction.Signs)
	if fraction = sub.fraction.FormatFraction(fraction); fraction != "" {
		fraction = string(p.symbols.decimal) + fraction
	}
	return sub.prefix + sub.whole.Format(whole) + fraction + exponent + sub.suffix
}

// exponent moves the point of magnitude to where the picture has it, and writes the exponent that makes up for that.
func (p *Picture) exponent(sub *subPicture, magnitude *decimal) string {
	power, text := 0, string(p.symbols.exponent)
	if magnitude.digits != "" {
		power, magnitude.point = magnitude.point-sub.scaling, sub.scaling
	}
	if power < 0 {
		power, text = -power, text+string(p.symbols.minus)
	}
	return text + sub.exponent.Format(strconv.Itoa(power))
}

// decimal is 0.digits times ten to the power of point. Its digits start and end with other than zero.
type decimal struct {
	digits string
	point  int
}

// scaled returns the magnitude of a number times ten to the power of shift.
// A floating-point number is multiplied in its own type, and then counts as its shortest decimal form.
func scaled(number xdm.Atomic, shift int) (d decimal, finite bool) {
	text := number.String()
	if kind := number.Type(); kind == xdm.TypeDouble || kind == xdm.TypeFloat {
		f, bits := xdm.Float64(number)*math.Pow10(shift), 64
		if kind == xdm.TypeFloat {
			f, bits = float64(float32(f)), 32
		}
		if math.IsInf(f, 0) {
			return d, false
		}
		text, shift = strconv.FormatFloat(f, 'f', -1, bits), 0
	}
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	return decimal{strings.TrimRight(digits, "0"), len(digits) - len(fraction) + shift}, true
}

// rounded rounds half to even, and returns the digits before the point, without leading zeros, and those after it.
func (d decimal) rounded(places int) (whole, fraction string) {
	// The leading zero takes a carry.
	lead := max(0, -d.point) + 1
	point := d.point + lead
	digits := []byte(strings.Repeat("0", lead) + d.digits + strings.Repeat("0", max(0, d.point+places-len(d.digits))))
	kept, dropped := digits[:point+places], string(digits[point+places:])
	if last := len(kept) - 1; dropped > "5" || dropped == "5" && kept[last]%2 == 1 {
		for ; kept[last] == '9'; last-- {
			kept[last] = '0'
		}
		kept[last]++
	}
	return strings.TrimLeft(string(kept[:point]), "0"), string(kept[point:])
}
