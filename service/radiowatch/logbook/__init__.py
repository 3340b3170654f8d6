"""What staff enter by hand: an item's records as entries, and the records that each change makes."""
