"""The second stage: profiles every column, chooses one reading, and checks it against what it left unused."""
