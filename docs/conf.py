"""The manual as a site: `make docs`. A broken link is a warning, and a warning stops the build."""

import kcor

project = "kcor"
release = kcor.__version__
copyright = "the kcor project. KCOR is the method of Steven T. Kirsch"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
myst_enable_extensions = ["deflist"]
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"kcor {release}"
html_copy_source = False
