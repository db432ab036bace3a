"""A module for each entry of the sidebar, named like it, and the welcome page.

`market.py` also has Correlations. What pages share is in `frame/`, and what they are made of in `parts/`.
"""
