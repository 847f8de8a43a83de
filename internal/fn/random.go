package fn

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// randomNumberGenerator without a seed gives the same numbers throughout a run, and others in the next.
func randomNumberGenerator(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args) == 0 || len(args[0]) == 0 {
		return single(generator(uint64(c.Now.UnixNano())))
	}
	hash := fnv.New64a()
	hash.Write([]byte(stringOf(args[0])))
	return single(generator(hash.Sum64()))
}

func generator(seed uint64) *xdm.Map {
	source := rand.New(rand.NewPCG(seed, 0))
	value, nextSeed := source.Float64(), source.Uint64()
	var m xdm.MapBuilder
	m.Set(xdm.String("number"), xdm.Sequence{xdm.Double(value)})
	m.Set(xdm.String("next"), anonymous("() map(string, item())", func([]xdm.Sequence) xdm.Sequence {
		return xdm.Sequence{generator(nextSeed)}
	}))
	m.Set(xdm.String("permute"), anonymous("(item()*) item()*", func(args []xdm.Sequence) xdm.Sequence {
		items := slices.Clone(args[0])
		rand.New(rand.NewPCG(seed, 1)).Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
		return items
	}))
	return m.Finish()
}

// native is a function item written in Go. Its parameters, if any, take every sequence.
type native struct {
	signature xdm.Signature
	body      func([]xdm.Sequence) xdm.Sequence
}

func anonymous(signature string, body func([]xdm.Sequence) xdm.Sequence) xdm.Sequence {
	return xdm.Sequence{&native{parseSignature(signature).Signature, body}}
}

func (*native) Name() xdm.QName             { return xdm.QName{} }
func (f *native) Signature() *xdm.Signature { return &f.signature }

func (f *native) Call(args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args) != len(f.signature.Params) {
		return nil, xdm.Errorf("XPTY0004", "%s does not take %d arguments", xdm.DescribeItem(f), len(args))
	}
	return f.body(args), nil
}
