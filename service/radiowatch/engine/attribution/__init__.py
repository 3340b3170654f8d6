"""Decides which faults are no evidence against their item: those that follow from another's, or are shared.

It looks only at when things were down, which no verdict of its own can change. So an item is first derived
without it, and is rebuilt if it turns out to have an excuse.
"""
