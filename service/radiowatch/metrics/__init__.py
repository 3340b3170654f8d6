"""`/metrics`. Every series is built anew at each scrape, so nothing stale survives."""
