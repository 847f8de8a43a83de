package watch

import (
	"bytes"
	"cmp"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// dictionary holds what every script says, which is most of a short one. It is part of the file's format.
const dictionary = `<copy from="/1/" to="/1/"/>
<move from="/1/" to="/1/" nodes="2"/>
<delete from="/1/"></delete>
<insert to="/1/"></insert>
<update from="/1/" to="/1/"><old></old><new></new></update>
</xylem-script>
<xylem-script version="1" old="" new="">
<update from="/1/`

const dictionaryID = 1

// The encoder takes megabytes to make, so there is one, and its users take turns.
var (
	sharedEncoder = sync.OnceValues(func() (*zstd.Encoder, error) {
		return zstd.NewWriter(nil, zstd.WithEncoderDictRaw(dictionaryID, []byte(dictionary)), zstd.WithEncoderConcurrency(1))
	})
	encoding sync.Mutex
)

// compress notes the size of the text in what it returns.
func compress(text io.Reader, size int64) ([]byte, error) {
	encoder, err := sharedEncoder()
	if err != nil {
		return nil, err
	}
	encoding.Lock()
	defer encoding.Unlock()
	var content bytes.Buffer
	encoder.ResetContentSize(&content, size)
	_, err = io.Copy(encoder, text)
	err = cmp.Or(err, encoder.Close())
	return content.Bytes(), err
}

// decompress also returns the size of the text, or 0 if that was not noted.
func decompress(content []byte) (text io.ReadCloser, size int64, err error) {
	var header zstd.Header
	if err := header.Decode(content); err != nil {
		return nil, 0, err
	}
	decoder, err := zstd.NewReader(bytes.NewReader(content),
		zstd.WithDecoderDictRaw(dictionaryID, []byte(dictionary)), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, 0, err
	}
	return decoder.IOReadCloser(), int64(header.FrameContentSize), nil
}
