"""An incident is what one person deals with: an outage or an alarm, with all that follows from it.

Each outage and alarm is a strand, and a strand follows from at most one other. So the strands form trees,
and each tree is an incident. All of it is worked out from a view. Only what people add to it is stored.
"""
