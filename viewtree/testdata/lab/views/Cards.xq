<Cards>{
  for $woman in doc("Women")/Women/Woman
  return <Card key="{$woman/@ID}">{$woman/Name, $woman/Results/Result/Gene}</Card>
}</Cards>
