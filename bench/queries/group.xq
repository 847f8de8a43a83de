<journals>{
  for $paper in /papers/paper
  group by $name := string($paper/issue/journal)
  order by $name
  return <journal name="{$name}" papers="{count($paper)}" authors="{count($paper/authors/author)}"/>
}</journals>
