"""A result as JSON, text, CSV files and a PDF."""
