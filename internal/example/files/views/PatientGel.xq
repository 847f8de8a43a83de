(: The female patients, each with the spots measured on her gels. :)
<PatientGel>{
  for $patient in doc("lab/Patients")/Patients/tuple
  where $patient/sex = "F"
  return
    <Patient ID="{$patient/id}">
      <Name>{$patient/name/text()}</Name>
      <Spots>{
        for $spot in doc("lab/Spots")/Spots/tuple,
            $gel in doc("lab/Gelspots")/Gelspots/tuple
        where $spot/p_id = $patient/id and $spot/g_id = $gel/id
        return
          <GelSpot>
            <SSPno>{$gel/sspno/text()}</SSPno>
            <Quantity>{$gel/quantity/text()}</Quantity>
            <NormalQty>{$spot/normalQty/text()}</NormalQty>
          </GelSpot>
      }</Spots>
    </Patient>
}</PatientGel>
