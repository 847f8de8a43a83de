<Women>{
  for $donor in doc("Donors")/Donors/tuple
  where $donor/sex = "F"
  return
    <Woman ID="{$donor/id}">
      <Name>{$donor/name/text()}</Name>
      <Results>{
        for $sample in doc("Samples")/Samples/tuple, $assay in doc("Assays")/Assays/tuple
        where $sample/donor = $donor/id and $sample/assay = $assay/id
        return <Result><Gene>{$assay/gene/text()}</Gene>{$assay/level}</Result>
      }</Results>
    </Woman>
}</Women>
