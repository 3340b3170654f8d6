"""The things that have a status and alarms of their own, behind the one protocol in `subject`.

events ─ item ─┬─ facility
               ├─ group
               └─ set of peers
gaps ─ source
"""
