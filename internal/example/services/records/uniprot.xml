<!-- Synthetic records. -->
<uniprot xmlns="http://uniprot.org/uniprot">
  <entry>
    <accession>Q9ZZZ1</accession>
    <protein><recommendedName><fullName>Synthetic carrier</fullName></recommendedName></protein>
    <reference><citation><dbReference type="PubMed" id="99000001"/></citation></reference>
    <reference><citation><dbReference type="PubMed" id="99000002"/></citation></reference>
    <dbReference type="PDB" id="9ZZ1"/>
  </entry>
  <entry>
    <accession>Q9ZZZ2</accession>
    <accession>Q9ZZZ3</accession>
    <protein><recommendedName><fullName>Synthetic kinase</fullName></recommendedName></protein>
    <reference><citation><dbReference type="PubMed" id="99000003"/></citation></reference>
    <dbReference type="PDB" id="9ZZ2"/>
  </entry>
</uniprot>
