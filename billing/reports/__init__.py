"""What the operator owes the tax office, the accountant and the regulator."""
