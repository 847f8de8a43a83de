(: Section 8.2, nested: each such protein with its alignments that score 100 or more. :)
declare variable $sequence external;

for $call in doc("blast")/blast/call
where $call/input/query = $sequence
return
  <search>{
    for $hit in $call/output/BlastOutput//Hit
    where $hit//Hsp_score >= 100
    return
      <protein id="{$hit/Hit_id}">{
        for $alignment in $hit/Hit_hsps/Hsp
        where $alignment/Hsp_score >= 100
        return <score>{string($alignment/Hsp_score)}</score>
      }</protein>
  }</search>
