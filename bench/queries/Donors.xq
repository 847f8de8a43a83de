<Donors>{
  for $donor in doc("lab/donors")/donors/tuple
  where $donor/sex = "F"
  return
    <Donor id="{$donor/id}">
      <Name>{$donor/name/text()}</Name>
      <Assays>{
        for $sample in doc("lab/samples")/samples/tuple, $assay in doc("lab/assays")/assays/tuple
        where $sample/donor = $donor/id and $sample/assay = $assay/id
        return
          <Assay>
            <Spot>{$assay/spot/text()}</Spot>
            <Level>{$assay/level/text()}</Level>
            <Volume>{$sample/volume/text()}</Volume>
          </Assay>
      }</Assays>
    </Donor>
}</Donors>
