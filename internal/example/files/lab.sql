-- How lab.db was made. All records are synthetic.
BEGIN;
CREATE TABLE Patients(id TEXT PRIMARY KEY, name TEXT NOT NULL, sex TEXT NOT NULL);
CREATE TABLE Gelspots(id INTEGER PRIMARY KEY, sspno INTEGER, chartno TEXT, quantity INTEGER);
CREATE TABLE Spots(
  p_id TEXT NOT NULL REFERENCES Patients, g_id INTEGER NOT NULL REFERENCES Gelspots, normalQty INTEGER,
  PRIMARY KEY(p_id, g_id));

INSERT INTO Patients VALUES ('P01', 'Kang', 'M'), ('P02', 'Park', 'F'), ('P03', 'Okafor', 'F'), ('P04', 'Müller', 'F');
INSERT INTO Gelspots VALUES
  (1001, 2468, 'P01', 40), (1002, 1357, 'P02', 500), (1003, 1479, 'P02', 50000), (1004, 1357, 'P03', 820);
INSERT INTO Spots VALUES ('P01', 1001, 35), ('P02', 1002, 400), ('P02', 1003, 45000), ('P03', 1004, NULL);
COMMIT;
