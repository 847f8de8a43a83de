(: A view on a view, with a parameter. :)
declare variable $least as xs:double external := 600e0;

<StrongSpots>{
  for $patient in doc("PatientGel")/PatientGel/Patient,
      $spot in $patient/Spots/GelSpot
  where $spot/Quantity >= $least
  return <Spot patient="{$patient/@ID}">{$spot/SSPno, $spot/Quantity}</Spot>
}</StrongSpots>
