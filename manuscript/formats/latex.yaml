to: latex
default-image-extension: pdf
include-in-header: [manuscript/templates/preamble.tex]
variables: {geometry: margin=2.25cm, papersize: a4, colorlinks: true}
number-sections: true
