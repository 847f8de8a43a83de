(: Table 4, Q2: the method of the entries that meet any of four conditions. :)
for $e in doc("PDB")/PDB/entry
where $e/header/classification = "OXYGEN TRANSPORT" or $e/header/idCode = "2BEG"
   or $e/ligands/ligand/chemicalName = "N-BUTYL ISOCYANIDE" or $e/keywords/keyword = "CAPSID"
return <entry>{$e/header/idCode, $e/method}</entry>
