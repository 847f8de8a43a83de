"""Prints xmldiff's matched elements, all elements and operations for the two children of the document on stdin."""
import copy
import sys

from lxml import etree
from xmldiff.diff import Differ

pair = etree.parse(sys.stdin.buffer, etree.XMLParser(remove_blank_text=True)).getroot()
old, new = (copy.deepcopy(root) for root in pair)
differ = Differ(fast_match=True)
differ.set_trees(old, new)
elements = sum(1 for root in (old, new) for _ in root.iter())
print(2 * len(differ.match()), elements, len(list(differ.diff())))
