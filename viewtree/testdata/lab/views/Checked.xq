<Checked>{
  for $note in doc("Notes")/Notes/tuple[id > 2]
  return if ($note/text castable as xs:integer) then <Note id="{$note/id}"/> else error((), "no number")
}</Checked>
