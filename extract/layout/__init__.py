"""From the ink of pages to headings, paragraphs, footnotes and tables."""
