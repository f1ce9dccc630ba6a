-- A journal of format 1, with made-up values. Never edit it: users hold files like it.
PRAGMA auto_vacuum = FULL;
PRAGMA application_id = 1668246628;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE cycles (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,      -- of the first cycle in the mean
    run_s REAL NOT NULL,      -- how long the agent had run by then, whatever the clock did
    cycle INTEGER NOT NULL,   -- that cycle's number
    cycles INTEGER NOT NULL,  -- how many are in the mean
    key_set INTEGER NOT NULL,
    means BLOB NOT NULL       -- a little-endian double for each key, NaN where missing
);
INSERT INTO "cycles" VALUES(1,1800000000.0,0.0,0,1,1,X'0000000000408F40000000000000F87F');
INSERT INTO "cycles" VALUES(2,1800000001.0,1.0,1,1,1,X'000000000070A7400000000000004940');
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    text TEXT NOT NULL
);
INSERT INTO "events" VALUES(1,1800000000.0,'start','C1','C1 starts');
CREATE TABLE key_sets (id INTEGER PRIMARY KEY, json TEXT NOT NULL UNIQUE);
INSERT INTO "key_sets" VALUES(1,'["load_kw", "C1.slide_pct"]');
CREATE TABLE latest (name TEXT PRIMARY KEY, json TEXT NOT NULL);
INSERT INTO "latest" VALUES('state','{"C1": {"run_hours": 12.5}}');
INSERT INTO "latest" VALUES('status','{"utc_s": 1800000001.0}');
CREATE TABLE minutes (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,      -- of the first cycle in the mean
    run_s REAL NOT NULL,      -- how long the agent had run by then, whatever the clock did
    cycle INTEGER NOT NULL,   -- that cycle's number
    cycles INTEGER NOT NULL,  -- how many are in the mean
    key_set INTEGER NOT NULL,
    means BLOB NOT NULL       -- a little-endian double for each key, NaN where missing
);
INSERT INTO "minutes" VALUES(1,1800000000.0,0.0,0,2,1,X'0000000000409F400000000000004940');
CREATE TABLE quarter_hours (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,      -- of the first cycle in the mean
    run_s REAL NOT NULL,      -- how long the agent had run by then, whatever the clock did
    cycle INTEGER NOT NULL,   -- that cycle's number
    cycles INTEGER NOT NULL,  -- how many are in the mean
    key_set INTEGER NOT NULL,
    means BLOB NOT NULL       -- a little-endian double for each key, NaN where missing
);
INSERT INTO "quarter_hours" VALUES(1,1800000000.0,0.0,0,2,1,X'0000000000409F400000000000004940');
CREATE TABLE ten_seconds (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,      -- of the first cycle in the mean
    run_s REAL NOT NULL,      -- how long the agent had run by then, whatever the clock did
    cycle INTEGER NOT NULL,   -- that cycle's number
    cycles INTEGER NOT NULL,  -- how many are in the mean
    key_set INTEGER NOT NULL,
    means BLOB NOT NULL       -- a little-endian double for each key, NaN where missing
);
INSERT INTO "ten_seconds" VALUES(1,1800000000.0,0.0,0,2,1,X'0000000000409F400000000000004940');
CREATE INDEX events_by_time ON events (utc_s);
CREATE INDEX cycles_by_time ON cycles (utc_s);
CREATE INDEX ten_seconds_by_time ON ten_seconds (utc_s);
CREATE INDEX minutes_by_time ON minutes (utc_s);
CREATE INDEX quarter_hours_by_time ON quarter_hours (utc_s);
COMMIT;
PRAGMA journal_mode = WAL;
