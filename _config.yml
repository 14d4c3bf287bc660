title: Bayesian Correlated Component Analysis
author: the bcorrca developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**.ipynb_checkpoints"]

# tools/build.py runs the chapters, side by side and cached, before Jupyter Book renders them.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, dollarmath]

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    verbatim_maths: tools
  config:
    language: en_GB
    html_static_path: [book/static]
    html_css_files: [book.css, report.css]
    html_js_files: [sliders.js, book.js]
    html_context: {default_mode: auto}
    html_show_copyright: false
    html_theme_options:
      search_bar_text: Search this book
      use_download_button: false
      use_fullscreen_button: false
      home_page_in_toc: true
    # tools/build.py copies MathJax here from its Python package, so no page needs a network.
    mathjax_path: mathjax/tex-chtml-full.js
    mathjax3_config:
      chtml: {matchFontHeight: false, scale: 1.08}
    myst_heading_anchors: 3
    # tools/site resolves the links, which are written for JupyterLab.
    myst_all_links_external: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: py:obj
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
