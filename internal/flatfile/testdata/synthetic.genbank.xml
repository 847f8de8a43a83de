<GBSet>
  <GBSeq>
    <GBSeq_locus>ZZ000001</GBSeq_locus>
    <GBSeq_length>24</GBSeq_length>
    <GBSeq_strandedness>single</GBSeq_strandedness>
    <GBSeq_moltype>DNA</GBSeq_moltype>
    <GBSeq_topology>circular</GBSeq_topology>
    <GBSeq_division>SYN</GBSeq_division>
    <GBSeq_update-date>01-JAN-2020</GBSeq_update-date>
    <GBSeq_definition>A synthetic record on two lines</GBSeq_definition>
    <GBSeq_primary-accession>ZZ000001</GBSeq_primary-accession>
    <GBSeq_accession-version>ZZ000001.2</GBSeq_accession-version>
    <GBSeq_other-seqids>
      <GBSeqid>gi|7</GBSeqid>
    </GBSeq_other-seqids>
    <GBSeq_secondary-accessions>
      <GBSecondary-accn>ZZ000002</GBSecondary-accn>
    </GBSeq_secondary-accessions>
    <GBSeq_keywords>
      <GBKeyword>made up</GBKeyword>
      <GBKeyword>test</GBKeyword>
    </GBSeq_keywords>
    <GBSeq_source>synthetic construct</GBSeq_source>
    <GBSeq_organism>Exemplum fictum with a name that goes on</GBSeq_organism>
    <GBSeq_taxonomy>other sequences; artificial sequences</GBSeq_taxonomy>
    <GBSeq_references>
      <GBReference>
        <GBReference_reference>1</GBReference_reference>
        <GBReference_position>1..24</GBReference_position>
        <GBReference_authors>
          <GBAuthor>Example,A.B.</GBAuthor>
          <GBAuthor>Sample,C.</GBAuthor>
          <GBAuthor>Other,D.</GBAuthor>
        </GBReference_authors>
        <GBReference_title>Direct Submission</GBReference_title>
        <GBReference_journal>Unpublished</GBReference_journal>
        <GBReference_pubmed>1</GBReference_pubmed>
      </GBReference>
    </GBSeq_references>
    <GBSeq_comment>One paragraph goes on.~~Another.</GBSeq_comment>
    <GBSeq_feature-table>
      <GBFeature>
        <GBFeature_key>CDS</GBFeature_key>
        <GBFeature_location>complement(join(&lt;1..6,10..&gt;15))</GBFeature_location>
        <GBFeature_intervals>
          <GBInterval>
            <GBInterval_from>15</GBInterval_from>
            <GBInterval_to>10</GBInterval_to>
            <GBInterval_iscomp value="true"/>
            <GBInterval_accession>ZZ000001.2</GBInterval_accession>
          </GBInterval>
          <GBInterval>
            <GBInterval_from>6</GBInterval_from>
            <GBInterval_to>1</GBInterval_to>
            <GBInterval_iscomp value="true"/>
            <GBInterval_accession>ZZ000001.2</GBInterval_accession>
          </GBInterval>
        </GBFeature_intervals>
        <GBFeature_operator>join</GBFeature_operator>
        <GBFeature_partial5 value="true"/>
        <GBFeature_partial3 value="true"/>
        <GBFeature_quals>
          <GBQualifier>
            <GBQualifier_name>note</GBQualifier_name>
            <GBQualifier_value>says "hi" and /goes on</GBQualifier_value>
          </GBQualifier>
          <GBQualifier>
            <GBQualifier_name>pseudo</GBQualifier_name>
          </GBQualifier>
          <GBQualifier>
            <GBQualifier_name>translation</GBQualifier_name>
            <GBQualifier_value>MKV</GBQualifier_value>
          </GBQualifier>
        </GBFeature_quals>
      </GBFeature>
      <GBFeature>
        <GBFeature_key>misc_feature</GBFeature_key>
        <GBFeature_location>order(3,4^5,ZZ000009.1:1..2)</GBFeature_location>
        <GBFeature_intervals>
          <GBInterval>
            <GBInterval_point>3</GBInterval_point>
            <GBInterval_accession>ZZ000001.2</GBInterval_accession>
          </GBInterval>
          <GBInterval>
            <GBInterval_from>4</GBInterval_from>
            <GBInterval_to>5</GBInterval_to>
            <GBInterval_interbp value="true"/>
            <GBInterval_accession>ZZ000001.2</GBInterval_accession>
          </GBInterval>
          <GBInterval>
            <GBInterval_from>1</GBInterval_from>
            <GBInterval_to>2</GBInterval_to>
            <GBInterval_accession>ZZ000009.1</GBInterval_accession>
          </GBInterval>
        </GBFeature_intervals>
        <GBFeature_operator>order</GBFeature_operator>
      </GBFeature>
    </GBSeq_feature-table>
    <GBSeq_sequence>acgtacgtacgtacgtacgtacgt</GBSeq_sequence>
    <GBSeq_xrefs>
      <GBXref>
        <GBXref_dbname>BioSample</GBXref_dbname>
        <GBXref_id>SAMZ1</GBXref_id>
      </GBXref>
      <GBXref>
        <GBXref_dbname>BioSample</GBXref_dbname>
        <GBXref_id>SAMZ2</GBXref_id>
      </GBXref>
    </GBSeq_xrefs>
  </GBSeq>
</GBSet>
