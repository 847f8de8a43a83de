<cited>{
  for $paper in /papers/paper[issue/year = 2001][terms/term = "kinase"]
  return <paper id="{$paper/@id}" times="{count(/papers/paper[references/reference/@to = $paper/@id])}"/>
}</cited>
