-- Version 1, which is kept in PRAGMA user_version. Paths are absolute, and are bytes.
-- The exception is `retired/INODE`, the row of a file that went out of sight at the time in `changed`.

CREATE TABLE files (
    directory  BLOB    NOT NULL,
    name       BLOB    NOT NULL,
    size       INTEGER NOT NULL,
    inode      INTEGER NOT NULL,
    modified   INTEGER NOT NULL, -- nanoseconds since 1970
    changed    INTEGER NOT NULL,
    companions INTEGER,
    settings   INTEGER NOT NULL,
    revision   INTEGER NOT NULL,
    historic   INTEGER NOT NULL,
    format     TEXT,
    verdict    TEXT,             -- null for a file of no known format
    announced  TEXT,
    digest     INTEGER,
    hash       BLOB,
    sound_hash BLOB,
    report     TEXT,             -- JSON
    accepted   TEXT,             -- JSON
    PRIMARY KEY (directory, name)
) WITHOUT ROWID;

CREATE INDEX files_with_history ON files (inode) WHERE historic;

CREATE TABLE roots (
    absolute BLOB PRIMARY KEY,
    typed    BLOB NOT NULL
) WITHOUT ROWID;

-- Events that are yet to be printed, or given to the on_change command.
CREATE TABLE outbox (
    id   INTEGER PRIMARY KEY,
    sink TEXT NOT NULL,
    path BLOB NOT NULL,
    body BLOB NOT NULL
);

CREATE TABLE progress (
    id             INTEGER PRIMARY KEY CHECK (id = 1),
    scanned        INTEGER NOT NULL, -- whether the first scan has ended
    scrub_began    INTEGER,
    scrub_position BLOB
);

INSERT INTO progress (id, scanned) VALUES (1, FALSE);
