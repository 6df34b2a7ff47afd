"""What one reader may know of a comparison, ready to be written as a document."""
