"""Users' regular expressions. `search` is the only way to run one."""
