"""Books each instant of an item's life to one state, by the rules in docs/reference/accounting.md.

events ─ corrections ─ edges ─ timeline (pairing, rules) ─ transitions ─ ledger ─ totals
"""
