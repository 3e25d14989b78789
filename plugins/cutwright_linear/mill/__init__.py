"""Linear jobs with a rewinder, or with orders by weight."""
