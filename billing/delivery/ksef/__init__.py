"""E-invoices: their FA(3) XML, and sending it to KSeF."""
