"""The catalogue of distributions, and the ways to give one of your own."""
