<found>{
  for $paper in //paper
  where $paper/issue/year >= 2015 and $paper/terms/term = "kinase"
  return <paper id="{$paper/@id}">{$paper//author/family}</paper>
}</found>
