"""The page Limits: the tree, the choices that drive the proposal, and the reasons for it."""
