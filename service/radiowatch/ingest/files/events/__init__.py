"""The last stage: turns each row or JSON record into events, or refuses it."""
