sources:
  lab: {type: sqlite, path: lab.db}
  papers: {type: file, path: papers.xml}
views: views
