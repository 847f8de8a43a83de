(: For each protein in the lab's table: its UniProt entry, its structures, and its papers since 2020. :)
declare namespace u = "http://uniprot.org/uniprot";

for $row in doc("proteins")/proteins/tuple
for $entry in doc("UniProt")/u:uniprot/u:entry[u:accession = $row/accession]
return
  <protein spot="{$row/spot}" name="{$entry/u:protein/u:recommendedName/u:fullName}">{
    for $structure in doc("PDB")/PDB/entry[header/idCode = $entry/u:dbReference[@type = "PDB"]/@id]
    return <structure id="{$structure/header/idCode}" resolution="{$structure/resolution}"/>,

    for $paper in doc("PubMed")/PubmedArticleSet/PubmedArticle/MedlineCitation
    where $paper/PMID = $entry/u:reference/u:citation/u:dbReference[@type = "PubMed"]/@id
      and $paper/Article/Journal/JournalIssue/PubDate/Year >= 2020
    return <paper pmid="{$paper/PMID}">{string($paper/Article/ArticleTitle)}</paper>
  }</protein>
