(: Table 3, Q4: of five ids, one given twice, the articles since 2000, with their authors only if Wang is one. :)
for $a in doc("PubMed")/PubmedArticleSet/PubmedArticle/MedlineCitation
where $a/PMID = ("219391", "35108047", "29226023", "24808625", "24808625")
  and $a/Article/Journal/JournalIssue/PubDate/Year >= 2000
return
  <article>{
    $a/PMID, $a/Article/ArticleTitle,
    for $list in $a/Article/AuthorList
    where $list/Author/LastName = "Wang"
    return <authors>{$list/Author/LastName}</authors>
  }</article>
