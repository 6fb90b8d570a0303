title: Chiang (2007), reproduced
author: the chiang2007 contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", "**/site-packages", _build, tests]

execute:
  execute_notebooks: force # a cached notebook would show stale numbers after a change to the package
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

html:
  use_multitoc_numbering: false

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline # no request leaves the page
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: literal
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_theme_options:
      navbar_persistent: [] # or the phone menu is dead and the search box is doubled
    myst_heading_anchors: 3
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    toc_object_entries_show_parents: hide
