(: Table 4, Q3: the authors of the entries with a keyword. :)
doc("PDB")/PDB/entry[keywords/keyword = "HEME"]/authors/author
