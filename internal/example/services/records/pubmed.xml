<!-- Synthetic records. -->
<PubmedArticleSet>
  <PubmedArticle><MedlineCitation><PMID>99000001</PMID><Article>
    <Journal><JournalIssue><PubDate><Year>1998</Year></PubDate></JournalIssue></Journal>
    <ArticleTitle>A synthetic carrier is found.</ArticleTitle>
  </Article></MedlineCitation></PubmedArticle>
  <PubmedArticle><MedlineCitation><PMID>99000002</PMID><Article>
    <Journal><JournalIssue><PubDate><Year>2021</Year></PubDate></JournalIssue></Journal>
    <ArticleTitle>The synthetic carrier binds heme <i>in vitro</i>.</ArticleTitle>
  </Article></MedlineCitation></PubmedArticle>
  <PubmedArticle><MedlineCitation><PMID>99000003</PMID><Article>
    <Journal><JournalIssue><PubDate><Year>2023</Year></PubDate></JournalIssue></Journal>
    <ArticleTitle>A synthetic kinase in two states.</ArticleTitle>
  </Article></MedlineCitation></PubmedArticle>
</PubmedArticleSet>
