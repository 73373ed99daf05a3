"""Tables, formats and charts as plain data. The hosts only draw them."""
