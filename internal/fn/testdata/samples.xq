(: Values of every atomic type, and texts that are valid for some of them. :)
declare variable $values := (
  0, 1, -7, 255, 4294967296, xs:byte(3), 0.0, 0.5, -2.25, 1234.125,
  0e0, -0e0, 0.5e0, 1e10, xs:double("NaN"), xs:double("-INF"), xs:float(1.5), xs:float("INF"), true(), false(),
  "", "1", xs:token("a"), xs:anyURI("a"), xs:untypedAtomic("1"), xs:untypedAtomic("a"), xs:untypedAtomic("2020-02-29Z"),
  xs:QName("xs:a"), xs:hexBinary("01"), xs:hexBinary("FF00"), xs:base64Binary("AQ=="),
  xs:duration("P1Y1D"), xs:yearMonthDuration("P1Y"), xs:yearMonthDuration("-P1M"), xs:dayTimeDuration("PT36H"),
  xs:dayTimeDuration("-PT0.5S"), xs:dayTimeDuration("PT0S"), xs:dateTime("2020-02-29T23:00:00-02:00"),
  xs:dateTime("1999-12-31T00:00:00.25Z"), xs:date("2020-02-29Z"), xs:date("1970-01-31+09:00"), xs:time("23:00:00Z"),
  xs:time("01:00:00+05:30"), xs:gYear("2020"), xs:gYearMonth("2020-02"), xs:gMonthDay("--02-29"), xs:gMonth("--02"), xs:gDay("---29")
);
declare variable $texts := (
  " 12 ", "-0", "+1.50", "1e2", "1E", ".", "INF", "inf", "NaN", "true", "a b", "a:b", "xs:a", "0F", "AA==", "AB==",
  "P1Y", "PT1.5S", "2020", "2020Z", "2020-13", "--12", "---00", "--04-31", "2020-01-01T00:00:00", "00:00:00-14:00"
);
