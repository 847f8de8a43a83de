package watch

import (
	"bytes"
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

var encoder = sync.OnceValues(func() (*zstd.Encoder, error) {
	return zstd.NewWriter(nil, zstd.WithEncoderDictRaw(dictionaryID, []byte(dictionary)), zstd.WithEncoderConcurrency(1))
})

func compress(content []byte) ([]byte, error) {
	e, err := encoder()
	if err != nil {
		return nil, err
	}
	return e.EncodeAll(content, nil), nil
}

func decompress(content []byte) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(bytes.NewReader(content),
		zstd.WithDecoderDictRaw(dictionaryID, []byte(dictionary)), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}
