-- The six relations of Kim, Shin, Lee and Lim, and the landmarks that find a child by its position.

CREATE TABLE dtds (
  id INTEGER PRIMARY KEY,
  fingerprint BLOB NOT NULL UNIQUE,
  -- The document type declaration; the name is '' if there was none.
  name TEXT NOT NULL,
  public_id TEXT NOT NULL,
  system_id TEXT NOT NULL,
  internal_subset TEXT NOT NULL,
  -- The inferred DTD, unless the internal subset declares the elements.
  inferred TEXT NOT NULL
);

-- A path is stored once, under the first DTD that has it.
CREATE TABLE paths (
  id INTEGER PRIMARY KEY,
  dtd INTEGER NOT NULL REFERENCES dtds,
  parent INTEGER REFERENCES paths,
  level INTEGER NOT NULL,
  kind TEXT NOT NULL,
  namespace TEXT NOT NULL,
  prefix TEXT NOT NULL,
  name TEXT NOT NULL,
  path TEXT NOT NULL
);

-- Namespace declarations count as attributes in the namespace http://www.w3.org/2000/xmlns/.
CREATE TABLE attributes (
  id INTEGER PRIMARY KEY,
  dtd INTEGER NOT NULL REFERENCES dtds,
  path INTEGER NOT NULL REFERENCES paths,
  namespace TEXT NOT NULL,
  prefix TEXT NOT NULL,
  name TEXT NOT NULL
);

CREATE TABLE documents (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  dtd INTEGER NOT NULL REFERENCES dtds,
  -- 1 if the document was patched after its DTD was inferred.
  dtd_outdated INTEGER NOT NULL,
  -- The ids of the document's instances lie between these.
  first_key INTEGER NOT NULL UNIQUE,
  last_key INTEGER NOT NULL,
  instances INTEGER NOT NULL,
  digest BLOB NOT NULL,
  version INTEGER NOT NULL,
  changed TEXT NOT NULL
);

-- Elements, comments, processing instructions, and texts that have siblings.
CREATE TABLE element_instances (
  -- The order key. Ids are in document order, and far apart.
  id INTEGER PRIMARY KEY,
  -- The descendants have the ids up to id + span.
  span INTEGER NOT NULL,
  -- The id of the parent element, or the document's first_key.
  parent INTEGER NOT NULL,
  document INTEGER NOT NULL REFERENCES documents,
  path INTEGER NOT NULL REFERENCES paths,
  -- NULL if the element's content is in rows of its own.
  value TEXT,
  -- The search key of a value that reads as a number.
  number REAL
);

CREATE TABLE attribute_instances (
  element INTEGER NOT NULL REFERENCES element_instances,
  position INTEGER NOT NULL,
  attribute INTEGER NOT NULL REFERENCES attributes,
  value TEXT NOT NULL,
  number REAL,
  PRIMARY KEY (element, position)
) WITHOUT ROWID;

-- The positions of some children of parents that have many. Any of these rows may be left out.
CREATE TABLE landmarks (
  child INTEGER PRIMARY KEY REFERENCES element_instances,
  parent INTEGER NOT NULL,
  position INTEGER NOT NULL
);
CREATE INDEX landmarks_by_position ON landmarks (parent, position);
