"""What lies behind the upload page: `form` is what was sent, and `preview` is what importing it would do."""
