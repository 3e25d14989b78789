"""What a host holds: jobs, their stocks and orders, and plans. Plain data."""
