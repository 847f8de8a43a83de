<titles>{
  for $paper in /papers/paper
  return <title id="{$paper/@id}" year="{$paper/issue/year}">{string($paper/title)}</title>
}</titles>
