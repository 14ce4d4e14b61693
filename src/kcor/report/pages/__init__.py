"""The self-contained HTML pages, and the Word table."""
