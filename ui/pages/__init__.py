"""The nine pages of the sidebar, and the welcome page.

A page is a module, or a folder with a module for each of its tabs. `hierarchy.py` is the Limits page, and
`performance.py` the last tab of Capital. `frame/` holds the pages, and `parts/` what several are made of.
"""
