from: markdown-implicit_figures
standalone: true
fail-if-warnings: true
filters:
  - manuscript/filters/typed.lua
  - citeproc
  - manuscript/filters/links.lua
  - manuscript/filters/layout.lua
metadata:
  bibliography: manuscript/references.bib
  link-citations: true
  lang: en-GB
