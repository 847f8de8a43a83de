package file

import (
	"context"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Stream sends each of the source's free-form documents to w, and builds none.
func (s *session) Stream(ctx context.Context, w xdm.Writer) error {
	for _, path := range s.paths {
		if err := s.document(path).Produce(ctx, w); err != nil {
			return err
		}
	}
	return nil
}
