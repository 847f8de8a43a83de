declare namespace math = "http://www.w3.org/2005/xpath-functions/math";
declare namespace map = "http://www.w3.org/2005/xpath-functions/map";
declare namespace array = "http://www.w3.org/2005/xpath-functions/array";
declare namespace err = "http://www.w3.org/2005/xqt-errors";
declare variable $UCA := "http://www.w3.org/2013/collation/UCA?";
declare variable $HTML := "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";

(: Shows a sequence on one line, with the type of each item. :)
declare function local:show($items) {
  let $shown := string-join($items ! local:item(.), ", ")
  return if (count($items) = 1) then $shown else "(" || $shown || ")"
};

declare function local:item($item) {
  typeswitch ($item)
  case xs:string return '"' || translate($item, "&#10;&#13;&#9;", "␊␍␉") || '"'
  case xs:integer | xs:boolean return string($item)
  case xs:decimal return "decimal " || $item
  case xs:double return "double " || $item
  case xs:float return "float " || $item
  case xs:untypedAtomic return "untyped " || $item
  case xs:anyURI return "anyURI " || $item
  case xs:QName return "Q{" || namespace-uri-from-QName($item) || "}" || $item
  case xs:anyAtomicType return string($item)
  case attribute() return "@" || name($item) || "=" || $item
  case node() return serialize($item, map { "omit-xml-declaration": true() })
  case array(*) return "[" || string-join((1 to array:size($item)) ! local:show(array:get($item, .)), ", ") || "]"
  case map(*) return
    "{" || string-join(sort(map:keys($item) ! (local:item(.) || ": " || local:show(map:get($item, .)))), ", ") || "}"
  default return "function"
};
