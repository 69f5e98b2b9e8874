"""What is shown of an answer: plots, tables and the pages that hold them."""
