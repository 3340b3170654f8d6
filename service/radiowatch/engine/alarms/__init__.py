"""What an alarm is, its kinds, and its life from being raised to its end."""
