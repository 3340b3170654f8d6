"""Results as people and programs get them: wording, JSON, CSV, charts and HTML."""
