# The catalog of a small, synthetic proteomics lab. Paths start from this file's folder.
sources:
  lab:     {type: sqlite, path: lab.db}
  samples: {type: file, path: samples.csv}
views: views
