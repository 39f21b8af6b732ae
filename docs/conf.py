"""The manual's site: ``make docs``. Neither building it nor reading it needs a connection."""

from obnoxgeo import __version__

project, release, author = "obnoxgeo", __version__, "The obnoxgeo developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = [".ipynb_checkpoints", "valley"]
html_theme, html_title, html_show_copyright = "furo", f"obnoxgeo {release}", False
html_copy_source = html_show_search_summary = False  # a page on disk may not fetch the others
html_static_path, html_css_files = ["tables.css"], ["tables.css"]

myst_heading_anchors = 3
myst_update_mathjax = False
nb_execution_mode = "off"  # the tests run the notebook, and `make images` stores what it shows

autodoc_typehints = "none"  # the docstrings have the types
autodoc_member_order = "bysource"
napoleon_use_ivar, napoleon_use_param, napoleon_use_rtype = True, False, False
