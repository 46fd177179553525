"""The manual's pictures: `python -m tools.pictures [NAME ...]` writes them to docs/pictures.

A picture is drawn from the example that stands above it on its page, so the two cannot differ.
To add one, show `pictures/NAME.png` on a page and write a function NAME in `gallery.py`.
"""
