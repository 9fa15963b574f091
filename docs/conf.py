"""Settings for the site. Build it with: python -m sphinx -W --keep-going docs build/docs"""

import inspect

import pykatex
from docutils import nodes

import sympy_mvp

project = "sympy-mvp"
release = sympy_mvp.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
]
exclude_patterns = ["_templates", "**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the notebooks keep their output, and the tests run them

# The reference has a page for each name in a module's __all__.
templates_path = ["_templates"]
autosummary_ignore_module_all = False
autosummary_filename_map = {"sympy_mvp.Series": "sympy_mvp.Series-class"}  # apart from series()
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
autodoc_typehints = "none"
add_module_names = False
default_role = "code"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["site.css"]
copybutton_exclude = ".linenos, .gp, .go"


def write_mathml(translator, node):
    """Formulas are set as the site is built, so that its pages fetch nothing."""
    is_block = isinstance(node, nodes.math_block)
    mathml = pykatex.renderToString(
        node.astext(), displayMode=is_block, output=pykatex.OUTPUT_MATHML, throwOnError=True
    )
    translator.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def is_inherited_from_elsewhere(app, what, name, member, skip, options):
    """Keeps the methods of SymPy's and Python's base classes out of the reference."""
    module = inspect.getmodule(getattr(member, "fget", member))
    is_ours = module is not None and module.__name__.startswith("sympy_mvp")
    return True if name == "rep" or not is_ours else None


def setup(app):
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("autodoc-skip-member", is_inherited_from_elsewhere)
