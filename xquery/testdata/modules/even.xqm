module namespace e = "urn:even";
import module namespace o = "urn:odd" at "odd.xqm";
declare %private variable $e:zero := 0;
declare %private function e:less($n) { $n - 1 };
declare function e:even($n) { $n = $e:zero or o:odd(e:less($n)) };
