(: For each protein in the lab's table: its UniProt entry, its structures, its best BLAST hits,
   and its papers since 2020. :)
declare namespace u = "http://uniprot.org/uniprot";

for $protein in doc("lab/Proteins")/Proteins/tuple
for $entry in doc("UniProt")/u:uniprot/u:entry[u:accession = $protein/accession]
return
  <protein lab="{$protein/name}" asked="{$protein/accession}" entry="{$entry/u:accession[1]}">
    <name>{string($entry/u:protein/u:recommendedName/u:fullName)}</name>
    {
      for $structure in doc("PDB")/PDB/entry[header/idCode = $entry/u:dbReference[@type = "PDB"]/@id]
      return <structure id="{$structure/header/idCode}">{$structure/title, $structure/resolution}</structure>
    }
    {
      for $hit in doc("blast")/blast/call[input/query = $entry/u:sequence]/output/BlastOutput//Hit[position() <= 3]
      return <hit score="{$hit/Hit_hsps/Hsp[1]/Hsp_score}">{string($hit/Hit_accession)}</hit>
    }
    {
      for $paper in doc("PubMed")/PubmedArticleSet/PubmedArticle/MedlineCitation
      where $paper/PMID = $entry/u:reference/u:citation/u:dbReference[@type = "PubMed"]/@id
        and $paper/Article/Journal/JournalIssue/PubDate/Year >= 2020
      return <paper pmid="{$paper/PMID}">{string($paper/Article/ArticleTitle)}</paper>
    }
  </protein>
