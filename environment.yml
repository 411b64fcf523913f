# Everything that builds, runs and tests gr-viterbi with conda-forge's GNU Radio.
name: gr-viterbi
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gnuradio-core=3.10.12
  - gnuradio-grc
  # For the examples
  - gnuradio-qtgui
  - gnuradio-soapy
  - qwt=6.3.0=*_0  # later builds are for Qt 6, and make gnuradio-qtgui abort
  # To build
  - ccache
  - cmake
  - cxx-compiler
  - libboost-devel
  - libhwy
  - make
  - ninja
  - pip
  - pybind11
  # For the command
  - matplotlib-base
  - python-graphviz
  - pysoundfile
  - scipy
  - tqdm
  # To test
  - distributed
  - doctest
  - hypothesis
  - jsonschema
  - pandas
  - pytest
  - pytest-timeout
  - pytest-xdist
