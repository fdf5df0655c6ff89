"""Complaints, interruptions, the bonuses that they lead to, and the letters that answer them."""
