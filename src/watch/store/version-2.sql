-- Finds the other hard links of a file.
CREATE INDEX files_by_inode ON files (inode);

CREATE INDEX outbox_by_path ON outbox (sink, path);

-- The symbolic links that lead from one watched path to another.
CREATE TABLE links (
    path   BLOB PRIMARY KEY,
    target BLOB NOT NULL
) WITHOUT ROWID;

-- The volume on which each root, or mount point under a root, was last found.
CREATE TABLE mounts (
    path  BLOB PRIMARY KEY,
    point BLOB    NOT NULL,
    inode INTEGER NOT NULL
) WITHOUT ROWID;
