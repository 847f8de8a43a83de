(: Table 3, Q2: id and title of an author's articles in journals from England. :)
for $a in doc("PubMed")/PubmedArticleSet/PubmedArticle/MedlineCitation
where $a/Article/AuthorList/Author/LastName = "Wang" and $a/MedlineJournalInfo/Country = "England"
return <article>{$a/PMID, $a/Article/ArticleTitle}</article>
