"""The paper's benchmark folders."""
