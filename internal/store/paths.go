package store

import (
	"errors"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// kindNames is how the table paths spells the kinds of node.
var kindNames = [...]string{
	xdm.ElementKind: "element", xdm.TextKind: "text", xdm.CommentKind: "comment", xdm.PIKind: "processing-instruction",
}

// longestLabel bounds the column that spells a path out for people, which would else grow with the square of the depth.
const longestLabel = 500

// errDamaged is for rows that contradict each other.
var errDamaged = errors.New("the store is damaged: its rows refer to others that it lacks")

// path is a row of the table paths. That of the document node has the id 0 and is not stored.
type path struct {
	id         int64
	parent     *path
	level      int
	kind       xdm.Kind
	name       xdm.Name
	children   []*path
	attributes []*attribute
}

// attribute is a row of the table attributes.
type attribute struct {
	id   int64
	path *path
	name xdm.Name
	// prefix is the one that a namespace declaration binds.
	declares bool
	prefix   string
}

// step identifies a path or an attribute by its owner.
type step struct {
	from int32
	kind int32
	name xdm.Name
}

// pathTable holds the tables paths and attributes. Ids are indexes, and a parent comes before its children.
type pathTable struct {
	paths      []*path
	attributes []*attribute
	// byStep has the id of each path and attribute.
	byStep map[step]int
	// savedPaths and savedAttributes count those that are in the file.
	savedPaths, savedAttributes int
}

func (t *pathTable) root() *path { return t.paths[0] }

// child returns the path of a child, which is added if it is new.
func (t *pathTable) child(parent *path, kind xdm.Kind, name xdm.Name) *path {
	key := step{int32(parent.id), int32(kind), name}
	if id, ok := t.byStep[key]; ok {
		return t.paths[id]
	}
	p := &path{id: int64(len(t.paths)), parent: parent, level: parent.level + 1, kind: kind, name: name}
	t.byStep[key] = len(t.paths)
	t.paths, parent.children = append(t.paths, p), append(parent.children, p)
	return p
}

// attribute returns the attribute of the elements at a path, which is added if it is new.
func (t *pathTable) attribute(owner *path, name xdm.Name) *attribute {
	key := step{int32(owner.id), int32(xdm.AttributeKind), name}
	if id, ok := t.byStep[key]; ok {
		return t.attributes[id]
	}
	q := name.QName()
	a := &attribute{id: int64(len(t.attributes)), path: owner, name: name, declares: q.Space == xdm.XMLNSSpace}
	if a.declares && q.Prefix != "" {
		a.prefix = q.Local
	}
	t.byStep[key] = len(t.attributes)
	t.attributes, owner.attributes = append(t.attributes, a), append(owner.attributes, a)
	return a
}

// declarationName is the name of the attribute that binds a prefix.
func declarationName(prefix string) xdm.Name {
	if prefix == "" {
		return xdm.Intern(xdm.QName{Space: xdm.XMLNSSpace, Local: "xmlns"})
	}
	return xdm.Intern(xdm.QName{Space: xdm.XMLNSSpace, Prefix: "xmlns", Local: prefix})
}

// lookUp returns the member that an id from the file stands for.
func lookUp[T any](list []*T, id int64) (*T, error) {
	if id < 0 || id >= int64(len(list)) || list[id] == nil {
		return nil, errDamaged
	}
	return list[id], nil
}

// loadPaths brings the path table up to date.
func (v *snapshot) loadPaths() error {
	if known := v.paths; known != nil {
		stored, err := v.integer("SELECT coalesce((SELECT max(id) FROM paths), 0) + coalesce((SELECT max(id) FROM attributes), 0)")
		if stored == int64(known.savedPaths-1+known.savedAttributes-1) || err != nil {
			return err
		}
	}
	t := &pathTable{paths: []*path{{kind: xdm.DocumentKind}}, attributes: []*attribute{nil}, byStep: map[step]int{}}
	load := func(sql string, add func(owner *path, name xdm.Name, r record) (id int64)) error {
		return v.each(sql, nil, func(r record) error {
			owner, err := lookUp(t.paths, r.integer(1))
			if err != nil || add(owner, xdm.Intern(xdm.QName{Space: r.text(2), Prefix: r.text(3), Local: r.text(4)}), r) != r.integer(0) {
				return errDamaged
			}
			return nil
		})
	}
	err := load("SELECT id, parent, namespace, prefix, name, kind FROM paths ORDER BY id", func(owner *path, name xdm.Name, r record) int64 {
		return t.child(owner, xdm.Kind(slices.Index(kindNames[:], r.text(5))), name).id
	})
	if err == nil {
		err = load("SELECT id, path, namespace, prefix, name FROM attributes ORDER BY id", func(owner *path, name xdm.Name, _ record) int64 {
			return t.attribute(owner, name).id
		})
	}
	if t.savedPaths, t.savedAttributes = len(t.paths), len(t.attributes); err == nil {
		v.paths = t
	}
	return err
}

// savePaths stores the new paths and attributes under a DTD.
func (t *change) savePaths(dtd int64) error {
	table := t.paths
	for _, p := range table.paths[table.savedPaths:] {
		q := p.name.QName()
		if _, err := t.exec("INSERT INTO paths VALUES (?, ?, nullif(?, 0), ?, ?, ?, ?, ?, ?)",
			p.id, dtd, p.parent.id, p.level-1, kindNames[p.kind], q.Space, q.Prefix, q.Local, p.String()); err != nil {
			return err
		}
	}
	for _, a := range table.attributes[table.savedAttributes:] {
		q := a.name.QName()
		if _, err := t.exec("INSERT INTO attributes VALUES (?, ?, ?, ?, ?, ?)", a.id, dtd, a.path.id, q.Space, q.Prefix, q.Local); err != nil {
			return err
		}
	}
	table.savedPaths, table.savedAttributes = len(table.paths), len(table.attributes)
	return nil
}

func (p *path) String() string {
	var steps []string
	for length := 0; p.parent != nil; p = p.parent {
		text := p.name.QName().String()
		if p.kind != xdm.ElementKind {
			text = kindNames[p.kind] + "(" + text + ")"
		}
		if length += len(text) + 1; length > longestLabel {
			steps = append(steps, "")
			break
		}
		steps = append(steps, text)
	}
	slices.Reverse(steps)
	return "/" + strings.Join(steps, "/")
}
