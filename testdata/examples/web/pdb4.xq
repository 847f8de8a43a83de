(: Table 4, Q4: title and citation of the entries with a classification or an id. :)
for $e in doc("PDB")/PDB/entry
where $e//classification = "OXYGEN TRANSPORT" or $e//idCode = "1A8O"
return
  <entry>{
    $e/title,
    for $j in $e/journal
    return <citation>{$j/authors, $j/title, $j/publication, $j/country}</citation>
  }</entry>
