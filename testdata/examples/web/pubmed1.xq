(: Table 3, Q1: the abstracts of four articles. :)
for $a in doc("PubMed")/PubmedArticleSet/PubmedArticle/MedlineCitation
where $a/PMID = (38449742, 219391, 35108047, 24808625)
return <article pmid="{$a/PMID}">{$a/Article/Abstract}</article>
