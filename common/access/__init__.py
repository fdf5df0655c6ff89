"""Who may sign in, what they may do, and the history of what they did."""
