<?xml version="1.0" encoding="UTF-8"?>
<!-- The bibliography map with a template for each rule and each list, as generators before the paper wrote it. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" encoding="UTF-8"/>
  <xsl:template match="/">
    <bibliography><xsl:apply-templates select="PubmedArticleSet/PubmedArticle"/></bibliography>
  </xsl:template>
  <xsl:template match="PubmedArticle">
    <entry>
      <xsl:apply-templates select="MedlineCitation/PMID"/>
      <xsl:attribute name="type">article</xsl:attribute>
      <xsl:apply-templates select="MedlineCitation/Article/ArticleTitle"/>
      <xsl:apply-templates select="MedlineCitation/Article/AuthorList/Author"/>
      <xsl:apply-templates select="MedlineCitation/Article/Journal"/>
      <xsl:apply-templates select="MedlineCitation/Article/Journal/JournalIssue/PubDate/Year"/>
      <xsl:apply-templates select="(MedlineCitation/Article/ELocationID[@EIdType = 'doi'] | PubmedData/ArticleIdList/ArticleId[@IdType = 'doi'])[1]"/>
      <xsl:apply-templates select="MedlineCitation[KeywordList/Keyword]"/>
    </entry>
  </xsl:template>
  <xsl:template match="PMID"><xsl:attribute name="pmid"><xsl:value-of select="."/></xsl:attribute></xsl:template>
  <xsl:template match="ArticleTitle"><title><xsl:value-of select="."/></title></xsl:template>
  <xsl:template match="Author">
    <author>
      <xsl:apply-templates select="LastName"/>
      <xsl:apply-templates select="ForeName"/>
      <xsl:apply-templates select="CollectiveName"/>
    </author>
  </xsl:template>
  <xsl:template match="LastName"><family><xsl:value-of select="."/></family></xsl:template>
  <xsl:template match="ForeName"><given><xsl:value-of select="."/></given></xsl:template>
  <xsl:template match="CollectiveName"><group><xsl:value-of select="."/></group></xsl:template>
  <xsl:template match="Journal">
    <journal>
      <xsl:apply-templates select="JournalIssue/Volume"/>
      <xsl:apply-templates select="Title"/>
    </journal>
  </xsl:template>
  <xsl:template match="Volume"><xsl:attribute name="volume"><xsl:value-of select="."/></xsl:attribute></xsl:template>
  <xsl:template match="Title"><xsl:value-of select="."/></xsl:template>
  <xsl:template match="Year"><year><xsl:value-of select="."/></year></xsl:template>
  <xsl:template match="ELocationID"><doi><xsl:value-of select="."/></doi></xsl:template>
  <xsl:template match="ArticleId"><doi><xsl:value-of select="."/></doi></xsl:template>
  <xsl:template match="MedlineCitation"><keywords><xsl:apply-templates select="KeywordList/Keyword"/></keywords></xsl:template>
  <xsl:template match="Keyword"><keyword><xsl:value-of select="."/></keyword></xsl:template>
</xsl:stylesheet>
