module namespace o = "urn:odd";
import module namespace e = "urn:even" at "even.xqm";
declare function o:odd($n) { $n != 0 and e:even($n - 1) };
