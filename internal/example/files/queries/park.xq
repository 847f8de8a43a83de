for $p in doc("PatientGel")/PatientGel/Patient
where contains($p/Name, "Park")
return <Result>{$p/Name, $p/Spots}</Result>
