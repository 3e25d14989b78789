"""The hook `price_patterns`: asking it, and which stocks to ask about."""
