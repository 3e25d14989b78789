"""Rectangles on a sheet: free, guillotine and tilted."""
