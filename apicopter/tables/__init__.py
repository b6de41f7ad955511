"""Reading tables however they were saved, and writing them so that no spreadsheet misreads them."""
