"""Jobs that fall apart, and their parts searched side by side."""
