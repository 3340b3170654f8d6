"""The kinds of alarm, their life, and the watchers that raise them.

A watcher takes a subject's transitions, and has a `deadline`: the instant at which the absence of any further
transition tells it something. So an alarm is raised at the same instant whenever anyone looks.
"""
