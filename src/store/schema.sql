-- Version 1 of the extensions database. The version is SQLite's `user_version`.

CREATE TABLE packages (
    name           TEXT PRIMARY KEY COLLATE NOCASE,
    version        TEXT NOT NULL,
    checksum       TEXT NOT NULL,
    description    TEXT NOT NULL,
    builder        TEXT NOT NULL,
    requested      INTEGER NOT NULL,
    pinned         INTEGER NOT NULL,
    source         TEXT NOT NULL, -- JSON
    depends        TEXT NOT NULL, -- JSON
    python         TEXT NOT NULL, -- JSON
    flags          TEXT NOT NULL, -- JSON
    built_for      TEXT,
    tools          TEXT NOT NULL, -- JSON
    menu           TEXT NOT NULL, -- JSON
    texts          TEXT NOT NULL, -- JSON
    uninstall_hook TEXT,
    installed_at   TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
);

-- The uninstall record. The key is what keeps two packages from owning one file.
CREATE TABLE files (
    path    TEXT PRIMARY KEY,
    package TEXT NOT NULL COLLATE NOCASE REFERENCES packages ON DELETE CASCADE,
    sha256  TEXT NOT NULL
) WITHOUT ROWID;
CREATE INDEX files_by_package ON files (package);

-- The change under way, if any.
CREATE TABLE journal (
    id        INTEGER PRIMARY KEY CHECK (id = 1),
    committed INTEGER NOT NULL,
    intent    TEXT NOT NULL -- JSON
);

-- Past changes. The files that `undo` lists are in etc/gem/history/NUMBER/.
CREATE TABLE history (
    number      INTEGER PRIMARY KEY,
    time        TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
    command     TEXT NOT NULL,
    changes     TEXT NOT NULL, -- JSON
    rolled_back INTEGER NOT NULL DEFAULT 0,
    undo        TEXT           -- JSON; NULL once the change cannot be rolled back
);
CREATE INDEX undoable ON history (number) WHERE undo IS NOT NULL;

-- The tables earlier_files, earlier_folders and environments are added when needed: see
-- database.rs and rows.rs.
