package store

import (
	"context"
	"crypto/sha256"
	"strings"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	shapedtd "github.com/xylem-mediator/xylem/internal/shape/dtd"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// dtd is a row of the table dtds.
type dtd struct {
	// doctype has no name if the document has no declaration.
	doctype  xdm.Doctype
	inferred string
}

func declaresElements(doctype *xdm.Doctype) bool {
	return strings.Contains(doctype.InternalSubset, "<!ELEMENT")
}

// survey is the Writer that works out a document's digest and DTD.
type survey struct {
	tee
	digester script.Digester
	// inferrer is nil once it is known that no DTD is needed, or that none can be had.
	inferrer *infer.Inferrer
	doctype  xdm.Doctype
}

// newSurvey returns a survey that also passes the events on to others.
func newSurvey(others ...xdm.Writer) *survey {
	s := &survey{inferrer: infer.New(infer.Options{})}
	s.tee = append(others, &s.digester, s.inferrer)
	return s
}

func (s *survey) Doctype(doctype *xdm.Doctype) {
	if s.doctype = *doctype; declaresElements(doctype) {
		s.stopInferring()
	}
}

func (s *survey) EndElement() {
	if s.tee.EndElement(); s.inferrer != nil && s.inferrer.Err() != nil {
		s.stopInferring()
	}
}

func (s *survey) stopInferring() { s.inferrer, s.tee = nil, s.tee[:len(s.tee)-1] }

func (s *survey) dtd() dtd {
	found := dtd{doctype: s.doctype}
	if s.inferrer != nil {
		found.inferred = shapedtd.Write(s.inferrer.Shape(), func(*xdm.Error) {})
	}
	return found
}

// surveyStored reads a whole stored document, which has the given declaration.
func (v *snapshot) surveyStored(ctx context.Context, d *document, doctype *xdm.Doctype) (*survey, error) {
	s := newSurvey()
	s.Doctype(doctype)
	return s, v.sendDocument(ctx, d, selectAll, s)
}

// saveDTD returns the id of a DTD, which is added if it is new.
func (t *change) saveDTD(d dtd) (int64, error) {
	fields := []string{d.doctype.Name, d.doctype.PublicID, d.doctype.SystemID, d.doctype.InternalSubset, d.inferred}
	fingerprint := sha256.Sum256([]byte(strings.Join(fields, "\x00")))
	if _, err := t.exec("INSERT INTO dtds VALUES (NULL, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
		fingerprint[:], fields[0], fields[1], fields[2], fields[3], fields[4]); err != nil {
		return 0, err
	}
	return t.integer("SELECT id FROM dtds WHERE fingerprint = ?", fingerprint[:])
}

func (v *snapshot) dtdOf(d *document) (found dtd, err error) {
	err = v.each("SELECT name, public_id, system_id, internal_subset, inferred FROM dtds WHERE id = ?", []any{d.dtd}, func(r record) error {
		found = dtd{xdm.Doctype{Name: r.text(0), PublicID: r.text(1), SystemID: r.text(2), InternalSubset: r.text(3)}, r.text(4)}
		return nil
	})
	return found, err
}

func (t *change) dropUnusedDTDs() error {
	_, err := t.exec("DELETE FROM dtds WHERE id NOT IN (SELECT dtd FROM documents UNION SELECT dtd FROM paths UNION SELECT dtd FROM attributes)")
	return err
}

// DTD returns the declarations of a document's internal subset, if that declares elements, and else an inferred DTD.
func (s *Store) DTD(ctx context.Context, name string) (text string, err error) {
	err = s.read(ctx, func(v *snapshot) error {
		d, found, err := v.open(name)
		if err != nil {
			return err
		}
		if declaresElements(&found.doctype) {
			text = strings.TrimSpace(found.doctype.InternalSubset) + "\n"
			return nil
		}
		if d.dtdOutdated {
			fresh, err := v.surveyStored(ctx, d, &found.doctype)
			if err != nil {
				return err
			}
			found = fresh.dtd()
		}
		if text = found.inferred; text == "" {
			return s.errorf("%q has too many different names for a DTD", name)
		}
		return nil
	})
	return text, err
}
