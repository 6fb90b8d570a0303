title: Chiang (2007), reproduced
author: the chiang2007 contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", "**/site-packages", _build, node_modules, tests]

execute:
  execute_notebooks: force # a cached notebook would show stale numbers after a change to the package
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

html:
  favicon: book/_static/icon.svg

bibtex_bibfiles: [book/references.bib]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false # book/_ext/printing.py does this job
  latex_documents:
    targetname: chiang2007.tex

sphinx:
  local_extensions:
    book._ext: .
  extra_extensions:
    - sphinx-mathjax-offline # no request leaves the page
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
  config:
    autodoc_default_options: # these serve the solvers, and are no part of the interface
      exclude-members: charge, decide, decide_all, highest_position, weights
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: with_notes
    default_role: literal
    html_static_path: [book/_static]
    html_context: {default_mode: auto} # or the theme logs an error at a first visit
    html_css_files: [book.css]
    html_sidebars:
      "**": [navbar-logo.html, search-button-field.html, pdf-link.html, sbt-sidebar-nav.html]
    html_theme_options:
      navbar_persistent: [] # or the phone menu is dead and the search box is doubled
    latex_additional_files: [book/_ext/book.sty]
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: oneside,openany
      fncychap: ""
      figure_align: H # the text says "the figure below"
      fontpkg: \usepackage{txfonts} # for mathematics; book.sty sets the rest
      fvset: \fvset{fontsize=\small}
      makeindex: ""
      printindex: ""
      preamble: \usepackage{book}
      sphinxsetup: hmargin=2.2cm, vmargin=2.5cm, verbatimwithframe=false, verbatimhintsturnover=false
    latex_show_pagerefs: true
    latex_table_style: [booktabs, colorrows]
    latex_use_xindy: false
    myst_dmath_double_inline: true # as in JupyterLab, a display needs no blank lines around it
    myst_heading_anchors: 4
    myst_heading_slug_func: book._ext.links.anchor
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nb_render_markdown_format: myst
    templates_path: [book/_ext]
    toc_object_entries_show_parents: hide
