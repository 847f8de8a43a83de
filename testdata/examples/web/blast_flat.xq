(: Section 8.2: id and score of the proteins that score 100 or more against a sequence. :)
declare variable $sequence external;

for $hit in doc("blast")/blast/call[input/query = $sequence]/output/BlastOutput//Hit
where $hit/Hit_hsps/Hsp/Hsp_score >= 100
return <protein>{$hit/Hit_id, $hit/Hit_hsps/Hsp/Hsp_score}</protein>
