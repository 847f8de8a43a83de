(: Table 3, Q3: id, title and abstract of an author's articles since a year. :)
for $a in document("PubMed")/PubmedArticle
where $a//Author/LastName = "Lee" and $a//PubDate/Year >= 2020
return <article>{$a/MedlineCitation/PMID, $a//ArticleTitle, $a//Abstract}</article>
