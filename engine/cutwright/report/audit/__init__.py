"""An audit for people: the words of `explain`, and the audit page."""
