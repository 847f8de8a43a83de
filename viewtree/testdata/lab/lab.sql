-- Synthetic records.
CREATE TABLE Donors(id TEXT PRIMARY KEY, name TEXT, sex TEXT NOT NULL);
CREATE TABLE Assays(id INTEGER PRIMARY KEY, gene TEXT, level INTEGER, score REAL);
CREATE TABLE Samples(donor TEXT NOT NULL, assay INTEGER NOT NULL, volume INTEGER, PRIMARY KEY(donor, assay));
CREATE VIEW Strong AS SELECT gene, level FROM Assays WHERE level > 50 ORDER BY level DESC;
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100)
INSERT INTO Donors SELECT printf('D%03d', i), nullif('Donor ' || i, 'Donor 8'), iif(i % 2, 'M', 'F') FROM n;
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
INSERT INTO Assays SELECT i, 'G' || (i % 7), nullif(i * 37 % 101, 5), i / 8.0 FROM n;
INSERT INTO Samples SELECT printf('D%03d', id % 90 + 1), id, id % 13 FROM Assays;
CREATE TABLE Notes(id INTEGER PRIMARY KEY, text TEXT);
INSERT INTO Notes VALUES (1, 'x' || char(0) || 'y'), (2, CAST(x'61ff62' AS TEXT)), (3, '7'), (4, '8'), (5, 'NA');
CREATE TABLE Flags(done BOOLEAN, year DATE);
INSERT INTO Flags VALUES (1, 2020), (0, 2021), (1, 2020);
