package xylem

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// variableName reads name, $name or Q{URI}name.
func variableName(name string) xdm.QName {
	name = strings.TrimPrefix(name, "$")
	if rest, ok := strings.CutPrefix(name, "Q{"); ok {
		space, local, _ := strings.Cut(rest, "}")
		return xdm.QName{Space: space, Local: local}
	}
	return xdm.QName{Local: name}
}

func variableNames(names []string) []xdm.QName {
	converted := make([]xdm.QName, len(names))
	for i, name := range names {
		converted[i] = variableName(name)
	}
	return converted
}

func convertVars(vars map[string]any) (map[xdm.QName]xdm.Sequence, error) {
	converted := make(map[xdm.QName]xdm.Sequence, len(vars))
	for name, value := range vars {
		items, err := sequenceOf(value)
		if err != nil {
			return nil, fmt.Errorf("the variable $%s: %w", name, err)
		}
		converted[variableName(name)] = items
	}
	return converted, nil
}

// sequenceOf takes a slice for a sequence. A slice within one is an array.
func sequenceOf(value any) (xdm.Sequence, error) {
	if value == nil {
		return xdm.Sequence{}, nil
	}
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		item, err := itemOf(value)
		return xdm.Sequence{item}, err
	}
	items := xdm.Sequence{}
	for _, member := range list.Seq2() {
		if member.Interface() != nil {
			item, err := itemOf(member.Interface())
			if err != nil {
				return nil, err
			}
			items = append(items, item)
		}
	}
	return items, nil
}

func itemOf(value any) (xdm.Item, error) {
	switch value := value.(type) {
	case Item:
		if value.item != nil {
			return value.item, nil
		}
	case time.Time:
		return xdm.NewDateTime(xdm.TypeDateTime, value), nil
	case json.Number:
		return numberOf(value)
	}
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.String:
		if !utf8.ValidString(v.String()) || strings.ContainsFunc(v.String(), func(r rune) bool { return !xdm.IsChar(r) }) {
			return nil, fmt.Errorf("%+q holds a character that XML does not allow", v.String())
		}
		return xdm.Untyped(v.String()), nil
	case v.Kind() == reflect.Bool:
		return xdm.Boolean(v.Bool()), nil
	case v.CanInt():
		return xdm.Integer(v.Int()), nil
	case v.CanUint():
		return xdm.NewInteger(new(big.Int).SetUint64(v.Uint())), nil
	case v.CanFloat():
		return xdm.Double(v.Float()), nil
	case v.Kind() == reflect.Slice:
		return arrayOf(v)
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		return mapOf(v)
	}
	return nil, fmt.Errorf("a value of type %T cannot be passed to a query", value)
}

// numberOf reads a JSON number as a query would read the same literal.
func numberOf(number json.Number) (xdm.Item, error) {
	if _, err := json.Marshal(number); err != nil || number == "" {
		return nil, fmt.Errorf("%q is not a number", number)
	}
	return xdm.ParseNumber(number.String()), nil
}

func arrayOf(list reflect.Value) (xdm.Item, error) {
	members := make([]xdm.Sequence, list.Len())
	for i := range members {
		if member := list.Index(i).Interface(); member != nil {
			item, err := itemOf(member)
			if err != nil {
				return nil, err
			}
			members[i] = xdm.Sequence{item}
		}
	}
	return xdm.NewArray(members), nil
}

func mapOf(source reflect.Value) (xdm.Item, error) {
	entries := map[string]any{}
	for key, value := range source.Seq2() {
		entries[key.String()] = value.Interface()
	}
	var built xdm.MapBuilder
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		items, err := sequenceOf(entries[key])
		if err != nil {
			return nil, err
		}
		built.Set(xdm.String(key), items)
	}
	return built.Finish(), nil
}
