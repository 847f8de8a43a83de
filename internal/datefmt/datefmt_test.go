package datefmt_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/datefmt"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The answers for pictures of every kind are in ../fn/testdata/cases/formatting.txt.

func TestWritingAndReadingAgreeWithPackageTime(t *testing.T) {
	picture, err := datefmt.ParsePicture("[FNn,3-3], [D01] [MNn,3-3] [Y0001] [H01]:[m]:[s] [Z0000]")
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		moment := time.Unix(random.Int64N(1<<34)-1<<33, 0).In(time.FixedZone("", (random.IntN(113)-56)*15*60))
		want := moment.Format(time.RFC1123Z)
		value, err := datefmt.ParseIETF(want)
		if err != nil || value != xdm.NewDateTime(xdm.TypeDateTime, moment) {
			t.Fatalf("%s was read as %s, %v", want, value, err)
		}
		if got, err := picture.Format(value, datefmt.Locale{}); got != want {
			t.Fatalf("got %s, %v; want %s", got, err, want)
		}
	}
}

func TestAFallbackIsAnnounced(t *testing.T) {
	picture, _ := datefmt.ParsePicture("[MNn]")
	march := xdm.NewDateTime(xdm.TypeDate, time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC))
	got, err := picture.Format(march, datefmt.Locale{Language: "ko", Calendar: xdm.QName{Local: "KE"}})
	if want := "[Calendar: AD][Language: en]March"; got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func FuzzPicturesAndDates(f *testing.F) {
	for _, seed := range []string{"[Y0001]-[MNn,*-3] [D1o] [[", "[h]:[m].[f0'0#,2-4] [PN] [z0t] [ZN]", "Wed, 06 Jun 1994 07:29:35.5 -0500 (EST)"} {
		f.Add(seed, int32(0), int8(3))
	}
	f.Fuzz(func(t *testing.T, text string, days int32, zone int8) {
		if value, err := datefmt.ParseIETF(text); err == nil && (value.Zone < -840 || value.Zone > 840) {
			t.Errorf("the zone of %s is out of range", value)
		}
		picture, err := datefmt.ParsePicture(text)
		if err != nil {
			return
		}
		moment := time.Unix(int64(days)*86399, int64(days)).In(time.FixedZone("", int(zone)*360))
		if _, err := picture.Format(xdm.NewDateTime(xdm.TypeDateTime, moment), datefmt.Locale{}); err != nil {
			t.Errorf("a dateTime has every part: %v", err)
		}
	})
}
