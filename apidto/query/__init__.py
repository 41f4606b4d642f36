"""What a request asks for: filter, sort, page, fields and includes; and doing it in memory."""
