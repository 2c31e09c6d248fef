"""Plain text, CSV, Markdown and HTML as the layout model."""
