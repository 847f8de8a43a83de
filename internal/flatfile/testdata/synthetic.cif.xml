<PDB>
  <entry>
    <header>
      <idCode>9ZZY</idCode>
      <classification>SYNTHETIC TRANSPORT</classification>
    </header>
    <title>A MADE-UP CARRIER ON TWO LINES</title>
    <keywords>
      <keyword>HEME</keyword>
      <keyword>5'-END'S LOOP_</keyword>
    </keywords>
    <authors>
      <author>C.VAN SAMPLE JR.</author>
      <author>A.B.O'EXAMPLE</author>
    </authors>
    <ligands>
      <ligand>
        <code>A1ZZZ</code>
        <chemicalName>MADE-UP ION</chemicalName>
        <formula>O4 S 2-</formula>
        <site authorChain="L" labelChain="K" number="101"/>
      </ligand>
    </ligands>
    <sequences>
      <sequence authorChain="L" labelChain="H" length="2">GP</sequence>
      <sequence authorChain="AA" labelChain="I" length="1">A</sequence>
      <sequence authorChain="Aa" labelChain="J" length="1">T</sequence>
    </sequences>
    <atoms>
      <model number="1">
        <atom record="ATOM" serial="1" name="O5'" authorChain="L" labelChain="H" x="1.0" y="2.0" z="3.0"/>
      </model>
      <model number="2">
        <atom record="ATOM" serial="2" name="O5'" authorChain="L" labelChain="H" x="1.5" y="2.5" z="3.5"/>
      </model>
    </atoms>
  </entry>
</PDB>
