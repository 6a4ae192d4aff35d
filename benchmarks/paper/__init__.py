"""The experiments of the paper's section 8, on shapes of our own. docs/paper.md discusses the results."""
