"""The fleet as Prometheus series, live or for the past. Each scrape builds them all anew."""
