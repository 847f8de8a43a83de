<PDB>
  <entry>
    <header>
      <idCode>9ZZZ</idCode>
      <classification>SYNTHETIC TRANSPORT</classification>
      <depositionDate>1997-12-13</depositionDate>
    </header>
    <title>A MADE-UP CARRIER WITH A HALF-OPEN GATE</title>
    <compounds>
      <compound id="1">
        <molecule>CARRIER; LONG FORM</molecule>
        <authorChain>L</authorChain>
        <authorChain>M</authorChain>
        <ecNumber>1.1.1.1</ecNumber>
      </compound>
    </compounds>
    <sources>
      <source compound="1">
        <organism>EXEMPLUM FICTUM</organism>
        <taxId>32630</taxId>
      </source>
    </sources>
    <keywords>
      <keyword>HEME</keyword>
      <keyword>OXYGEN TRANSPORT</keyword>
    </keywords>
    <method>X-RAY DIFFRACTION</method>
    <method>NEUTRON DIFFRACTION</method>
    <authors>
      <author>A.B.EXAMPLE</author>
      <author>C.VAN SAMPLE JR.</author>
    </authors>
    <journal>
      <authors>
        <author>A.B.EXAMPLE</author>
      </authors>
      <title>A SYNTHETIC RECORD</title>
      <publication>J.MADE.UP</publication>
      <volume>12</volume>
      <page>345</page>
      <year>1999</year>
      <country>UK</country>
      <issn>0000-0000</issn>
      <pmid>1</pmid>
    </journal>
    <resolution>1.7</resolution>
    <ligands>
      <modifiedResidue>
        <code>MSE</code>
        <chemicalName>SELENOMETHIONINE</chemicalName>
        <formula>C5 H11 N O2 SE</formula>
        <site authorChain="L" number="1"/>
      </modifiedResidue>
      <ligand>
        <code>SO4</code>
        <chemicalName>SULFATE ION</chemicalName>
        <formula>O4 S 2-</formula>
        <site authorChain="L" number="101"/>
      </ligand>
    </ligands>
    <sequences>
      <sequence authorChain="L" length="3">MGX</sequence>
    </sequences>
    <crossReferences>
      <crossReference authorChain="L">
        <database>UNP</database>
        <accession>A0A000ZZZ1</accession>
        <name>A0A000ZZZ1_9ZZZZ</name>
        <from>1</from>
        <to>3</to>
        <databaseFrom>11</databaseFrom>
        <databaseTo>13</databaseTo>
      </crossReference>
    </crossReferences>
    <atoms>
      <model number="1">
        <atom record="ATOM" serial="1" name="CA" altLoc="A" residue="GLY" authorChain="L" number="2" insertion="A" x="-100.123" y="-200.456" z="-300.789" occupancy="0.50" bFactor="100.00" element="C"/>
        <atom record="HETATM" serial="10000" name="O1" residue="SO4" authorChain="L" number="101" x="1.000" y="2.000" z="3.000" occupancy="1.00" bFactor="9.00" element="O" charge="-1"/>
      </model>
    </atoms>
  </entry>
</PDB>
