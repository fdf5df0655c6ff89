"""The pages of runs, drafts, checks, invoices and corrections."""
