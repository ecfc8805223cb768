"""Mail in and out: reading MIME, the silence rules, the SMTP server, the IMAP poller and the sender."""
