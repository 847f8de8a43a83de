package lower

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/numfmt"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

const serializationParameters = `allow-duplicate-names byte-order-mark cdata-section-elements doctype-public
	doctype-system encoding escape-uri-attributes html-version include-content-type indent item-separator
	json-node-output-method media-type method normalization-form omit-xml-declaration parameter-document standalone
	suppress-indentation undeclare-prefixes version`

func (p *settings) option(o *syntax.Property) {
	name, offset := p.name(o.Name, xquerySpace), o.Name.Pos.Offset
	if name.Space == xdm.OutputSpace {
		if p.target != "" {
			p.fail(offset, "XQST0108", "only the main module can declare output options")
		}
		if known := strings.Fields(serializationParameters); !slices.Contains(known, name.Local) {
			p.fail(offset, "XQST0109", "there is no output option %q", name.Local).WithHint(suggest.Hint(name.Local, known))
		}
		p.once("the output option "+name.Local, offset, "XQST0110")
	}
	if p.target != "" {
		return
	}
	if p.result.Options == nil {
		p.result.Options = map[xdm.QName]string{}
	}
	value := syntax.Unquote(o.Value)
	if earlier, repeated := p.result.Options[name.Expanded()]; repeated && name.Space == xdm.XylemSpace {
		value = earlier + "\n" + value
	}
	p.result.Options[name.Expanded()] = value
}

func (p *settings) decimalFormat(name xdm.QName, assigned []*syntax.Assigned, offset int) {
	if _, taken := p.static.DecimalFormats[name.Expanded()]; taken {
		p.fail(offset, "XQST0111", "this decimal format is declared twice")
	}
	properties := map[string]string{}
	for _, a := range assigned {
		if _, taken := properties[a.Name.Value]; taken {
			p.fail(a.Name.Pos.Offset, "XQST0114", "the property %s is given twice", a.Name.Value)
		}
		properties[a.Name.Value] = syntax.Unquote(a.Value)
	}
	if _, err := numfmt.NewSymbols(properties); err != nil {
		p.record(err.At(p.at(offset).Pos))
	}
	if p.static.DecimalFormats == nil {
		p.static.DecimalFormats = map[xdm.QName]map[string]string{}
	}
	p.static.DecimalFormats[name.Expanded()] = properties
}
