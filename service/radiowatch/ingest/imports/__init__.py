"""Imports that can be compared, replaced and undone.

What imports have stored is a function of those that stand, in their order: `logs` replays them. To undo one
is to replay the others, and to make the journal agree.
"""
