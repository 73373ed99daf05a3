"""Tables, formats and charts as plain data. The adapters in book/ only draw them."""
