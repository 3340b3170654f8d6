"""What one cell or header says: a number, a date, a duration, a kind. Every stage uses these."""
