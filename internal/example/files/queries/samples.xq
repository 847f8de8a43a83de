for $sample in doc("samples")/samples/tuple,
    $patient in doc("lab/Patients")/Patients/tuple
where $sample/patient = $patient/id
return <row>{$sample/barcode, $patient/name, $sample/tissue, $sample/collected}</row>
