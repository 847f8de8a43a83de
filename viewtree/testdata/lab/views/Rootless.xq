for $donor in doc("Donors")/Donors/tuple
return <Donor>{$donor/id}</Donor>
