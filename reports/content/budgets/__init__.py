"""A lab's own papers: its report, and the evaluation of an uncertainty."""
