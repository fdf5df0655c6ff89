"""What a customer could change to pay less: the group, the contracted power, reactive energy. Nothing is stored."""
