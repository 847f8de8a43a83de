<Twice>{
  for $paper in doc("papers")/Papers/Paper
  order by $paper/Year descending
  return ($paper, $paper)
}</Twice>
