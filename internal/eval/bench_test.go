package eval_test

import (
	"testing"

	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// shop is a synthetic document of 2,000 customers and 20,000 orders.
const shop = `document { <shop>{
	(1 to 2000) ! <customer id="c{.}" budget="{. mod 50}"><name>Customer {.}</name></customer>,
	(1 to 20000) ! <order by="c{. * 7 mod 2000}"><price>{. * 13 mod 997}</price></order>
}</shop> }`

func benchmark(b *testing.B, from sources, queries ...[2]string) {
	var document xdm.Item
	if err := from.compile(b, shop, false).Run(b.Context(), eval.Env{}, xdm.Items(func(item xdm.Item) error {
		document = item
		return nil
	})); err != nil {
		b.Fatal(err)
	}
	env := eval.Env{ContextItem: func() (xdm.Item, error) { return document, nil }}
	for _, query := range queries {
		b.Run(query[0], func(b *testing.B) {
			program := from.compile(b, query[1], false)
			b.ReportAllocs()
			for b.Loop() {
				if err := program.Run(b.Context(), env, discard{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkJoins(b *testing.B) {
	benchmark(b, nil,
		[2]string{"where", `for $c in /shop/customer, $o in /shop/order where $o/@by = $c/@id return $o/price`},
		[2]string{"predicate", `let $all := /shop/order for $c in /shop/customer return sum($all[@by = $c/@id]/price)`},
		[2]string{"range", `for $c in /shop/customer return count(for $o in /shop/order where $o/price < number($c/@budget) return $o)`},
		[2]string{"list", `let $ids := /shop/customer[@budget > 25]/@id return count(/shop/order[@by = $ids])`})
}

func BenchmarkClauses(b *testing.B) {
	benchmark(b, nil,
		[2]string{"group", `for $o in /shop/order group by $by := string($o/@by) return (count($o), sum($o/price))`},
		[2]string{"order", `for $o in /shop/order order by number($o/price), $o/@by return $o`},
		[2]string{"top", `(for $o in /shop/order order by number($o/price) return $o)[position() <= 10]`},
		[2]string{"calls", `declare function local:f($n as xs:integer) as xs:integer { if ($n < 2) then $n else local:f($n - 1) + local:f($n - 2) }; local:f(22)`})
}

func BenchmarkConstructors(b *testing.B) {
	benchmark(b, patients(20_000),
		[2]string{"rows", publish},
		[2]string{"events", `<all>{ for $o in /shop/order return <o by="{$o/@by}">{$o/price/text()}</o> }</all>`},
		[2]string{"copies", `<all>{ /shop/order }</all>`},
		[2]string{"built", `for $o in /shop/order return <o by="{$o/@by}">{$o/price}</o>/price`})
}
