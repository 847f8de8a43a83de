(: Table 4, Q1: the authors of the entries with a ligand. :)
for $e in document("PDB")/entry
where $e//chemicalName = "N-BUTYL ISOCYANIDE"
return $e/authors
