<FASTA>
  <record>
    <id>one</id>
    <description>the first &lt;&amp;&gt; record</description>
    <length>8</length>
    <sequence>ACGTACgt</sequence>
  </record>
  <record>
    <id>two</id>
    <length>0</length>
  </record>
  <record>
    <length>3</length>
    <sequence>MK*</sequence>
  </record>
</FASTA>
