(: Figure 13 of the mediator paper, in its dialect. The element's name has a hyphen, where the paper prints "_". :)
<Result> {
FOR $n IN document("Nucleotide")//GBSeq
WHERE $n/GBSeq_primary-accession="X60065"
OR $n/GBSeq_primary-accession="NM_000551"
RETURN
    <GBRef>
        $n/GBSeq_references
    </GBRef>
} </Result>
