<authors>{count(//author)}</authors>
