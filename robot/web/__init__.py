"""The public site. Rendered on the server, with no JavaScript and nothing loaded from elsewhere."""
