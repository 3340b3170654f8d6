"""The Radiowatch daemon and command line. Its Python names are internal; see docs/reference/commands.md."""
