"""What every other folder may use: the errors, the limits on input, array types and cancellation."""
