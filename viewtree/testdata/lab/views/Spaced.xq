declare namespace x = "urn:x";
<Spaced x:version="1">{
  for $donor in doc("Donors")/Donors/tuple[1]
  return <x:Donor><Sex>{data($donor/sex)}</Sex></x:Donor>
}</Spaced>
